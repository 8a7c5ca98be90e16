import {
  asObject,
  asString,
  isObject,
  type Json,
  type JsonObject,
  mapValues,
  omit,
  own,
} from '../../../../src/model/json.ts';
import { looksSecret, namesCredential } from '../../../../src/text/secrets.ts';

export type KeyPath = readonly string[];

/** A target's settings while they are edited. Keys that no field shows stay as they are. */
export interface Draft {
  get(path: KeyPath): Json | undefined;
  set(path: KeyPath, value: Json | undefined): void;
}

export const valueAt = (root: Json | undefined, path: KeyPath): Json | undefined =>
  path.reduce((value, key) => own(asObject(value), key), root);

export function withValue(root: JsonObject, [key = '', ...rest]: KeyPath, value: Json | undefined): JsonObject {
  const next = rest.length > 0 ? withValue(asObject(own(root, key)), rest, value) : value;
  return next === undefined ? omit(root, [key]) : { ...root, [key]: next };
}

export const isReference = (text: string): boolean => /\$\{|\{\{/.test(text);

const SECRET_IN_AUTH = /^(?:token|value|password|clientSecret|refreshToken)$/;
const SENT_AS_GIVEN = new Set(['headers', 'env', 'query', 'params', 'context']);

export function holdsSecret(path: KeyPath, text: string): boolean {
  const [key = '', parent = ''] = path.toReversed();
  if (text.includes('PRIVATE KEY-----') || key === 'passphrase') return true;
  return parent === 'auth'
    ? SECRET_IN_AUTH.test(key)
    : SENT_AS_GIVEN.has(parent) && (namesCredential(key) || looksSecret(text));
}

/** A login typed into the source's URL becomes the authentication that it stands for. */
function withLoginApart(config: JsonObject, saved: Json | undefined): JsonObject {
  const path = ['source', valueAt(config, ['source', 'baseUrl']) === undefined ? 'url' : 'baseUrl'];
  const url = asString(valueAt(config, path)) ?? '';
  const [, scheme, username = '', password = '', rest] = /^(\w+:\/\/)([^/:@]*)(?::([^/]*))?@(.*)$/.exec(url) ?? [];
  if (!scheme || url === valueAt(saved, path) || isReference(username + password)) return config;
  if (valueAt(config, ['source', 'auth']))
    throw new Error('the URL has a login and there is other authentication too. Take one of them out');
  const auth = { type: 'basic', username: decodeURIComponent(username), password: decodeURIComponent(password) };
  return withValue(withValue(config, path, scheme + rest), ['source', 'auth'], auth);
}

/** Takes the secrets that were typed out of the settings, and leaves a placeholder for each. What the file already had stays. */
export function separateSecrets(target: string, typed: JsonObject, saved: Json | undefined) {
  const config = withLoginApart(typed, saved);
  const secrets: Record<string, string> = {};
  const move = (path: KeyPath, text: string) => {
    // A context's own key is where the daemon puts the reference.
    const name = (path[0] === 'context' || path[0] === 'source' ? path.slice(1) : path)
      .join('_')
      .replace(/\W/g, '_')
      .replace(/^(?=\d)/, '_');
    secrets[name] = text;
    return `{{context.${name}}}`;
  };
  const inText = (text: string, path: KeyPath, before: string | undefined) => {
    if (text === '' || isReference(text)) return text;
    const [key = ''] = path.toReversed();
    // Some vendors take their key as the user name, with no password.
    if (
      path.join() === 'source,auth,username' &&
      (looksSecret(text) || !valueAt(config, ['source', 'auth', 'password']))
    )
      return move(path, text);
    if (/url$/i.test(key))
      return text.replace(/([?&])([^=&#]+)=([^&#]+)/g, (whole, lead: string, name: string) =>
        namesCredential(name)
          ? `${lead}${name}=${move([...path, name], new URLSearchParams(whole.slice(1)).get(name) ?? '')}`
          : whole,
      );
    const [, flag = before ?? '', given = text] = /^(-[\w-]+)=(.+)$/.exec(text) ?? [];
    if (key === 'args' && flag.startsWith('-') && !given.startsWith('-') && namesCredential(flag))
      return text.slice(0, -given.length) + move([...path, flag.replace(/^-+/, '')], given);
    return holdsSecret(path, text) ? move(path, text) : text;
  };
  const walk = (value: Json, path: KeyPath): Json => {
    const written = valueAt(saved, path);
    if (isObject(value)) return mapValues(value, (held, key) => walk(held, [...path, key]));
    if (Array.isArray(value))
      return value.map((item, index) => {
        const before = value[index - 1];
        const isNew = typeof item === 'string' && !(Array.isArray(written) && written.includes(item));
        return isNew ? inText(item, path, typeof before === 'string' ? before : undefined) : item;
      });
    if (typeof value !== 'string' || value === written) return value;
    const text = inText(value, path, undefined);
    // Placeholders are not filled within a context, so an account's gets the reference itself.
    const name = path.at(-2) === 'context' && text !== value ? /^\{\{context\.(\w+)\}\}$/.exec(text)?.[1] : undefined;
    return name === undefined ? text : { stored: `${target}/${name}` };
  };
  return { config: asObject(walk(config, [])), secrets };
}
