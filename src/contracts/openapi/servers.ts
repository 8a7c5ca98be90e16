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

function parseServer(url: string): Server {
  const [, origin = '', basePath = ''] = /^((?:[^/]*\/\/)[^/]*|\*(?=\/|$))?(.*)$/s.exec(url) ?? [];
  const path = basePath.replace(/\/+$/, '');
  return {
    origin: origin.toLowerCase().replace(/^(https:.*):443$/, '$1'),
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

function sameOrigin(a: string, b: string): boolean {
  return a === '' || b === '' || matchesGlob(a, b) || matchesGlob(b, a);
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
  const [olds, news] = [orRoot(oldStated), orRoot(newStated)];
  const same = (old: Server, fresh: Server) =>
    sameOrigin(old.origin, fresh.origin) &&
    (wasRenamed ||
      withoutParameterNames(old.basePath + before.path) === withoutParameterNames(fresh.basePath + after.path));
  const gone = olds.filter((old) => !news.some((fresh) => same(old, fresh))).map(urlOf);
  const come = news.filter((fresh) => !olds.some((old) => same(old, fresh))).map(urlOf);
  if (gone.length === olds.length && oldStated.length > 0 && newStated.length > 0) {
    out.change(HTTP.serverChanged, { before: gone, after: come, site: 'servers' });
    return;
  }
  if (gone.length > 0) out.change(HTTP.serverRemoved, { before: gone, site: 'servers' });
  if (come.length > 0) out.change(HTTP.serverAdded, { after: come, site: 'servers' });
}
