import type { Config } from '../../config/load.ts';
import { refuseUnknownScope } from '../../gateway/scope.ts';
import { describeScope } from '../../model/access.ts';
import { InputError } from '../../model/errors.ts';
import type { Store } from '../../store/store.ts';
import { tokenRequest } from '../../store/tokens.ts';
import { approverOf } from '../approver.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';
import type { ScopeFlags } from './gateway.ts';

interface TokenOptions extends GlobalOptions, ScopeFlags {
  instance?: string;
  role?: string;
  days?: string;
  note?: string;
}

function withStore(
  options: GlobalOptions,
  keepsData: boolean,
  work: (store: Store, actor: string, config: Config) => Promise<void>,
): Promise<number> {
  return withSession({ ...options, keepsData }, async ({ store, workspace, config }) => {
    if (!store) throw new InputError('there is no data folder, and so no token. Make one with: driftmend token create');
    await work(store, approverOf(workspace), config);
    return EXIT.clean;
  });
}

export function createToken(name: string, options: TokenOptions): Promise<number> {
  const { role, days, note, instance, readOnly, tag: tags, tool: tools } = options;
  const { data: request, error } = tokenRequest.safeParse({
    name,
    role,
    scope: (instance ?? readOnly ?? tags ?? tools) && { instance, readOnly, tags, tools },
    days: days === undefined ? undefined : Number(days),
  });
  if (!request) throw new InputError(error.issues.map(({ path, message }) => `${path.join()}: ${message}`).join('\n'));
  return withStore(options, true, async ({ tokens, audit }, actor, { instances }) => {
    if (request.scope) refuseUnknownScope(instances, request.scope);
    const made = await tokens.create(request, new Date());
    await audit.add({ actor, action: 'create-token', note, detail: `name ${name}, role ${made.role}` });
    await print(options, made, () => [made.token]);
  });
}

export const listTokens = (options: GlobalOptions): Promise<number> =>
  withStore(options, false, async (store) => {
    const tokens = await store.tokens.list();
    const lines = tokens.map(
      ({ name, role, scope, expiresAt, revokedAt }) =>
        `${name}  ${role}${scope ? ` for ${describeScope(scope)}` : ''}  ${revokedAt ? `revoked ${revokedAt}` : `expires ${expiresAt ?? 'never'}`}`,
    );
    await print(options, { tokens }, () => (lines.length > 0 ? lines : ['There are no named tokens.']));
  });

export const revokeToken = (name: string, options: TokenOptions): Promise<number> =>
  withStore(options, false, async ({ tokens, audit }, actor) => {
    if (!(await tokens.revoke(name, new Date()))) throw new InputError(`there is no token named "${name}"`);
    await audit.add({ actor, action: 'revoke-token', note: options.note, detail: `name ${name}` });
    await print(options, { name }, () => [`Revoked ${name}.`]);
  });
