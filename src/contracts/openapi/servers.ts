import type { Outline } from '../../model/contract.ts';
import { asArray, asObject, asString, asStrings, type Json, own } from '../../model/json.ts';
import { matchesGlob } from '../../text/glob.ts';
import type { RootWriter } from '../roots.ts';
import type { SpecPair } from './context.ts';
import { HTTP } from './rules.ts';
import { type Operation, type Spec, withoutParameterNames } from './spec.ts';

interface Server {
  /** Empty where the URL is relative. A variable that takes any value is `*`. */
  origin: string;
  basePath: string;
}

const MOST_EXPANSIONS = 64;
const known = new WeakMap<object, Server[]>();

const PRIVATE_HOST =
  /^[^/]*\/\/(?:(?:127|10|0)\.[\d.]+|(?:192\.168|169\.254|172\.(?:1[6-9]|2\d|3[01]))\.[\d.]+|\[(?:::1?|f[cde][^\]]*)\]|[\w-]+|[^/]*\.(?:localhost|local|internal))(?::[\d*]+)?$/;
const BARE_HOST = /^(?:localhost|[\w*-]+(?:\.[\w-]+)*\.[a-z]{2,}|\d+(?:\.\d+){3})(?::\d+)?(?:\/|$)/i;

function parseServer(written: string): Server {
  // Without a scheme, it is reached as the contract was.
  const url = written
    .trim()
    .replace(/^(?=\/\/)/, '*:')
    .replace(BARE_HOST, '*://$&');
  const [, origin = '', basePath = ''] = /^((?:[^/]*\/\/)[^/]*|\*(?=\/|$))?(.*)$/s.exec(url) ?? [];
  const path = basePath.replace(/\/+$/, '').replace(/\/{2,}/g, '/');
  return {
    origin: origin.toLowerCase().replace(/^((?:https|\*):.*):443$|^(http:.*):80$/, '$1$2'),
    basePath: path && !path.startsWith('/') ? `/${path}` : path,
  };
}

/** A variable stands for each of its listed values. Without a list, it is free in the host and its default in the path. */
function expand(server: Json): Server[] {
  const { url = '', variables } = asObject(server);
  const template = asString(url) ?? '';
  const pathStart = template.indexOf('/', template.indexOf('//') + 2);
  let urls = [template];
  for (const match of template.matchAll(/\{([^}]*)\}/g)) {
    const variable = asObject(own(asObject(variables), match[1] ?? ''));
    const fallback = asString(variable.default) ?? '*';
    const isInHost =
      template.includes('//') && (pathStart === -1 || match.index < pathStart) && !fallback.includes('/');
    const listed = asStrings(variable.enum);
    const values = listed.length > 0 ? listed : [isInHost ? '*' : fallback];
    urls = urls.flatMap((each) => values.map((value) => each.replace(match[0], () => value))).slice(0, MOST_EXPANSIONS);
  }
  return urls.map(parseServer);
}

function serversOf(spec: Spec, operation: Operation): Server[] {
  const { host, basePath, schemes, servers } = spec.root;
  const stated = spec.isSwagger
    ? (operation.raw.schemes ?? schemes)
    : [operation.raw.servers, operation.pathItem.servers, servers].find((list) => asArray(list).length > 0);
  const key = Array.isArray(stated) ? stated : spec.root;
  let found = known.get(key);
  if (!found) {
    if (!spec.isSwagger) found = asArray(stated).flatMap(expand);
    else if (typeof host !== 'string') found = typeof basePath === 'string' ? [parseServer(basePath)] : [];
    else {
      const protocols = asStrings(stated).length > 0 ? asStrings(stated) : ['*'];
      found = protocols.map((protocol) => parseServer(`${protocol}://${host}${asString(basePath) ?? ''}`));
    }
    known.set(key, found);
  }
  return found;
}

/** An operation's paths from the host's root, which stay the same when a prefix moves into `servers`. */
export function fullPaths(spec: Spec, operation: Operation): string[] {
  const bases = new Set(serversOf(spec, operation).map(({ basePath }) => basePath));
  return [...(bases.size > 0 ? bases : [''])].map((base) => `${operation.method} ${base}${operation.path}`);
}

export function routingOf(spec: Spec): Omit<Outline, 'subjects'> {
  const calls = spec
    .operations()
    .filter(({ reversed }) => !reversed)
    .map((operation) => ({ ...operation, servers: serversOf(spec, operation) }));
  return {
    routes: calls.flatMap(({ subject, method, path, servers }) =>
      [...new Set([...servers.map(({ basePath }) => basePath), ''])].map((base) => ({
        subject,
        method,
        path: base + path,
      })),
    ),
    origins: [...new Set(calls.flatMap(({ servers }) => servers.map(({ origin }) => origin)))].filter(
      (origin) => origin !== '',
    ),
  };
}

const urlOf = ({ origin, basePath }: Server) => origin + basePath || '/';

/** Where to call an operation: its first server, by HTTPS where that is offered or the scheme is open. */
export function serverUrlOf(spec: Spec, operation: Operation): string {
  const urls = serversOf(spec, operation).map((server) => urlOf(server).replace(/^\*:/, 'https:'));
  return urls.find((url) => url.startsWith('https:')) ?? urls[0] ?? '/';
}

function sameOrigin(a: string, b: string): boolean {
  return a === '' || b === '' || matchesGlob(a, b) || matchesGlob(b, a);
}

const isPrivate = ({ origin }: Server) => PRIVATE_HOST.test(origin);

/** A generator writes the address that it happens to run at, which no consumer calls. Only the path of such a server counts. */
function asPublished(servers: Server[], others: readonly Server[]): Server[] {
  if (!servers.every(isPrivate)) return servers.filter((server) => !isPrivate(server));
  // Where the other side lists both kinds, its public ones have no counterpart here.
  return others.some(isPrivate) && !others.every(isPrivate)
    ? servers
    : servers.map((server) => ({ ...server, origin: '' }));
}

export function compareServers(
  out: RootWriter,
  specs: SpecPair,
  before: Operation,
  after: Operation,
  wasRenamed: boolean,
): void {
  const [oldStated, newStated] = [serversOf(specs.before, before), serversOf(specs.after, after)];
  const orRoot = (servers: Server[]) => (servers.length > 0 ? servers : [{ origin: '', basePath: '' }]);
  const [olds, news] = [orRoot(asPublished(oldStated, newStated)), orRoot(asPublished(newStated, oldStated))];
  const same = (old: Server, fresh: Server) =>
    sameOrigin(old.origin, fresh.origin) &&
    (wasRenamed ||
      withoutParameterNames(old.basePath + before.path) === withoutParameterNames(fresh.basePath + after.path));
  const gone = olds.filter((old) => !news.some((fresh) => same(old, fresh))).map(urlOf);
  const come = news.filter((fresh) => !olds.some((old) => same(old, fresh))).map(urlOf);
  if (gone.length === olds.length && !olds.every(isPrivate) && oldStated.length > 0 && newStated.length > 0) {
    out.change(HTTP.serverChanged, { before: gone, after: come, site: 'servers' });
    return;
  }
  if (gone.length > 0 && !olds.every(isPrivate)) out.change(HTTP.serverRemoved, { before: gone, site: 'servers' });
  if (come.length > 0) out.change(HTTP.serverAdded, { after: come, site: 'servers' });
}
