import type { Rule } from '../../model/change.ts';
import { type DirectedRule, directed, fromTo, rule } from '../../schema/rules.ts';
import { listed, plain } from '../../text/phrases.ts';

export const HTTP_DIRECTED = {
  bodyRemoved: directed(
    'body-removed',
    ['breaking', 'breaking'],
    'An … body was removed.',
    'was removed',
    'no longer has a body',
  ),
  bodyAdded: directed(
    'body-added',
    ['info', 'info'],
    'An … body was added, and callers need not change.',
    'was added',
    'now has a body',
  ),
  bodyRequired: directed('body-became-required', ['breaking', 'info'], 'An … body became required.', 'is now required'),
  bodyOptional: directed('body-became-optional', ['info', 'breaking'], 'An … body became optional.', 'is now optional'),
  mediaTypeRemoved: directed(
    'media-type-removed',
    ['breaking', 'breaking'],
    'An … is no longer available in one of its media types.',
    (d) => `is no longer accepted as ${plain(d.before)}`,
    (d) => `no longer comes as ${plain(d.before)}`,
  ),
  mediaTypeAdded: directed(
    'media-type-added',
    ['info', 'info'],
    'An … is available in an additional media type.',
    (d) => `is now also accepted as ${plain(d.after)}`,
    (d) => `now also comes as ${plain(d.after)}`,
  ),
  mediaTypeChanged: directed(
    'media-type-changed',
    ['warning', 'warning'],
    'The media type of an … changed slightly: its parameters differ, or it gained or lost a `+json` form.',
    (d) => `changed its media type ${fromTo(d)}`,
  ),
  styleChanged: directed(
    'style-changed',
    ['breaking', 'breaking'],
    'An … parameter or form field is serialised differently.',
    (d) => `changed its serialisation ${fromTo(d)}`,
  ),
} satisfies Record<string, DirectedRule>;

export const HTTP = {
  successRemoved: rule(
    'success-status-removed',
    'breaking',
    'A success status was removed.',
    (d) => `no longer answers ${plain(d.before)}`,
  ),
  errorRemoved: rule(
    'error-status-removed',
    'info',
    'An error or a redirect status was removed.',
    (d) => `no longer lists the status ${plain(d.before)}`,
  ),
  successAdded: rule(
    'success-status-added',
    'warning',
    'A success status was added whose body differs from those of the existing ones.',
    (d) => `may now answer ${plain(d.after)}, without the body that it had`,
  ),
  statusAdded: rule('status-added', 'info', 'A status was added.', (d) => `may now answer ${plain(d.after)}`),
  callbackRemoved: rule('callback-removed', 'breaking', 'A callback was removed.', 'was removed'),
  callbackAdded: rule('callback-added', 'info', 'A callback was added.', 'was added'),
  authRequired: rule(
    'auth-required',
    'breaking',
    'Anonymous calls are no longer accepted.',
    (d) => `now needs authentication: ${plain(d.after)}`,
  ),
  authRemoved: rule(
    'auth-method-removed',
    'breaking',
    'A way to authenticate, or an OAuth flow, is no longer accepted.',
    (d) =>
      d.after === undefined
        ? `no longer accepts ${plain(d.before)}`
        : `needs ${plain(d.after)}, where it took ${plain(d.before)}`,
  ),
  scopeAdded: rule(
    'auth-scope-added',
    'breaking',
    'A call needs an additional OAuth scope.',
    (d) => `now needs the scopes ${listed(d.after)}`,
  ),
  authFlowChanged: rule(
    'auth-flow-changed',
    'warning',
    'The way to obtain a token changed, such as its URL. Tokens are sent as before.',
    (d) => `changed its ${d.keyword} ${fromTo(d)}`,
  ),
  authRelaxed: rule(
    'auth-relaxed',
    'info',
    'An additional way to authenticate is accepted, or fewer scopes are needed.',
    (d) => `now accepts ${plain(d.after)}`,
  ),
  pathGeneralised: rule(
    'path-generalised',
    'info',
    'A fixed segment of a path became a parameter, and the old segment is one of its allowed values.',
    (d) => `is now served as ${plain(d.after)}`,
  ),
  pathMaybeServed: rule(
    'path-maybe-served',
    'warning',
    'A path was removed, but it matches a new path that has a parameter in place of a fixed segment.',
    (d) => `is no longer listed by itself, but fits the new ${plain(d.after)}`,
  ),
  serverChanged: rule(
    'server-changed',
    'breaking',
    "An operation's server URLs were all replaced.",
    (d) => `moved from ${listed(d.before)} to ${listed(d.after)}`,
  ),
  serverRemoved: rule(
    'server-removed',
    'warning',
    'One of several servers was removed, or the contract is too vague to tell whether the address moved.',
    (d) => `is no longer listed at ${listed(d.before)}`,
  ),
  serverAdded: rule('server-added', 'info', 'A server was added.', (d) => `is now also listed at ${listed(d.after)}`),
} satisfies Record<string, Rule>;
