import { isAbsolute, relative, resolve, sep } from 'node:path';
import { asArray, asObject, isObject, type Json, type JsonObject, mapValues } from '../../model/json.ts';
import { textOf } from '../../text/placeholders.ts';
import { looksSecret, namesCredential } from '../../text/secrets.ts';
import { variableName } from './secrets.ts';

export interface Surroundings {
  workspaceFolder: string;
  /** The folder that the client calls its workspace, from which its relative paths start. */
  projectFolder: string;
  /** Takes the secrets out of a text that goes by the name `key`. */
  protect: (key: string, text: string) => string;
}

const URL_KEYS = ['url', 'serverUrl', 'httpUrl'];
const COMMON_KEYS = ['type', 'transport', 'disabled', 'enabled'];
const LOCAL_KEYS = ['command', 'args', 'env', 'cwd'];
const REMOTE_KEYS = [...URL_KEYS, 'headers'];

export const urlIn = (server: JsonObject): Json | undefined => URL_KEYS.map((key) => server[key]).find(Boolean);

const pathFrom = (folder: string, path: string) => relative(folder, path).replaceAll(sep, '/') || '.';
const isEmpty = (value: Json) =>
  value === null || value === '' || (typeof value === 'object' && Object.keys(value).length === 0);
const withoutEmpty = (record: Record<string, Json | undefined>): JsonObject =>
  Object.fromEntries(
    Object.entries(record).flatMap(([key, value]) => (value === undefined || isEmpty(value) ? [] : [[key, value]])),
  );

/** Rewrites the ways in which clients spell a variable as `${NAME}`. */
function withOwnVariables(value: Json, project: string): string {
  return textOf(value)
    .replace(/(?<=^|^\w+ )\$([A-Z_][A-Z\d_]*)$/, (_, name: string) => `\${${name}}`)
    .replace(/\$\{(?:env:|env\.)(\w+)\}/g, (_, name: string) => `\${${name}}`)
    .replace(/\$\{input:([^}]+)\}/g, (_, name: string) => `\${${variableName(name)}}`)
    .replace(/\$\{(?:workspaceFolder|workspaceRoot)\}/g, () => project)
    .replace(/\$\{(?:pathSeparator|\/)\}/g, '/')
    .replaceAll('${userHome}', () => '${HOME}');
}

/** A value's name is in the flag before it, or in the argument itself: `--token=x`, `TOKEN=x`, `Authorization: x`. */
export function protectArguments(args: readonly string[], protect: Surroundings['protect']): string[] {
  return args.map((argument, index) => {
    const [, lead, name, value = ''] = /^((?:-[\w-]+=)?-*([\w-]+)(?:=|:(?!\/\/) *))(.+)$/s.exec(argument) ?? [];
    const flag = /^--?([\w-]+)$/.exec(args[index - 1] ?? '')?.[1];
    if (!argument.startsWith('-') && flag !== undefined && namesCredential(flag)) return protect(flag, argument);
    // Text before the separator may itself be part of a secret.
    const isNamed = lead !== undefined && name !== undefined && !looksSecret(name);
    return isNamed ? lead + protect(name, value) : protect('argument', argument);
  });
}

function localSource(server: JsonObject, { workspaceFolder, projectFolder, protect }: Surroundings): JsonObject {
  const written = server.cwd ? withOwnVariables(server.cwd, '.') : undefined;
  const isFixed = written !== undefined && (isAbsolute(written) || written.startsWith('${'));
  // A client's own settings, somewhere else on the machine, belong to no project.
  const isProject = written !== undefined || !pathFrom(workspaceFolder, projectFolder).startsWith('..');
  const folder = isProject ? resolve(projectFolder, written ?? '.') : workspaceFolder;
  const text = (value: Json) => withOwnVariables(value, isFixed ? projectFolder : pathFrom(folder, projectFolder));
  const [command = '', ...args] = [server.command ?? [], asArray(server.args)].flat().map(text);
  const cwd = isFixed ? written : pathFrom(workspaceFolder, folder);
  return withoutEmpty({
    // Some clients take a whole command line here.
    command: command.includes(' ') ? protect('command', command) : command,
    args: protectArguments(args, protect),
    env: mapValues(asObject(server.env), (value, name) => protect(name, text(value ?? ''))),
    cwd: cwd === '.' ? undefined : cwd,
  });
}

/** Gives nothing for a way to authenticate that it does not know. */
function authOf(written: Json | undefined, secret: (key: string, value: Json) => string): JsonObject | undefined {
  const auth =
    typeof written === 'string' ? (written === 'oauth' ? { type: written } : { token: written }) : asObject(written);
  // mcp-gateway names the variable that holds the key.
  const variable = typeof auth.env === 'string' ? `\${${auth.env}}` : undefined;
  const {
    type,
    token = variable,
    username,
    password,
    header = auth.header_name ?? auth.name ?? (type === 'api_key' && variable ? 'X-API-Key' : undefined),
    value = auth.key ?? auth.api_key ?? token,
  } = auth;
  const [clientId, clientSecret] = [
    auth.clientId ?? auth.client_id ?? auth.CLIENT_ID,
    auth.clientSecret ?? auth.client_secret ?? auth.CLIENT_SECRET,
  ];
  const tokenUrl = auth.token_url ?? auth.tokenUrl;
  if (username)
    return { type: 'basic', username: secret('username', username), password: secret('password', password ?? '') };
  if (header && value) return { type: type === 'query' ? type : 'header', name: header, value: secret('key', value) };
  if (token) return { type: 'bearer', token: secret('token', token).replace(/^bearer +/i, '') };
  if (type !== 'oauth' && type !== 'oauth2' && !clientId) return undefined;
  return withoutEmpty({
    ...(tokenUrl && clientSecret ? { type: 'client_credentials', tokenUrl } : { type: 'oauth' }),
    clientId: clientId && secret('client-id', clientId),
    clientSecret: clientSecret && secret('client-secret', clientSecret),
    scope: auth.scope ?? auth.scopes,
  });
}

/** One server of a client's or a gateway's config as a target, and the keys of it that have no counterpart. */
export function targetOf(server: JsonObject, surroundings: Surroundings): { target: JsonObject; leftOut: string[] } {
  const secret = (key: string, value: Json) =>
    surroundings.protect(key, withOwnVariables(value, surroundings.projectFolder));
  const transport = server.transport ?? server.type;
  const url = server.command && (transport ?? 'stdio') === 'stdio' ? undefined : urlIn(server);
  const authKey = isObject(server.oauth) ? 'oauth' : 'auth';
  const auth = url && authOf(authKey === 'oauth' ? { type: 'oauth', ...asObject(server.oauth) } : server.auth, secret);
  const source = url
    ? withoutEmpty({
        url: secret('url', url),
        transport: transport === 'sse' ? transport : undefined,
        headers: mapValues(asObject(server.headers), (value, name) => secret(name, value)),
        auth,
      })
    : localSource(server, surroundings);
  const taken = [...COMMON_KEYS, ...(url ? REMOTE_KEYS : LOCAL_KEYS), ...(auth ? [authKey] : [])];
  const isOff = server.disabled === true || server.enabled === false;
  return {
    target: { source: { type: 'mcp', ...source }, ...(isOff && { watch: false }) },
    leftOut: Object.keys(withoutEmpty(server)).filter((key) => !taken.includes(key)),
  };
}
