import type { Environment } from '../model/environment.ts';
import { asString, isObject, type Json, mapValues, own } from '../model/json.ts';
import {
  credential,
  credentialsIn,
  credentialsNamed,
  displayUrl,
  hasSignsOfSecret,
  type Secret,
} from '../text/secrets.ts';
import type { KeyPath } from './yaml-file.ts';

export interface Resolved {
  /** An unset variable is left as it was written. */
  value: Json;
  unset: { name: string; path: KeyPath }[];
  secrets: Secret[];
}

const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;
/** A random-looking piece of a URL's path this long is taken for a token. */
const TOKEN_IN_PATH = /^(?=.*\d)[\w=+.~-]{20,}$/;

/** What `auth` sends is a credential, whatever it looks like. */
const isInAuth = (path: KeyPath) =>
  path.at(-2) === 'auth' && /^(?:value|token|key|password|\w*Secret|\w*Token)$/.test(`${path.at(-1)}`);

function secretsOfVariable(name: string, value: string, key: string, path: KeyPath): Secret[] {
  const label = `\${${name}}`;
  if (!/^(?:https?|wss?):\/\//i.test(value) || !URL.canParse(value)) {
    const isCredential = isInAuth(path) || hasSignsOfSecret(value) || (/url$/i.test(key) && TOKEN_IN_PATH.test(value));
    const credentials = isCredential
      ? credential(value, label)
      : [name, key].flatMap((each) => credentialsNamed(each, value, label));
    return credentials.length > 0 ? credentials : [{ value, label, isCredential: false }];
  }
  const tokens = new URL(value).pathname.split('/').filter((segment) => TOKEN_IN_PATH.test(segment));
  return [
    ...[value, displayUrl(value)].map((spelling) => ({
      value: spelling.replace(/\/$/, ''),
      label,
      isCredential: false,
    })),
    ...tokens.flatMap((token) => credential(token, label)),
  ];
}

/** Fills in `${NAME}` and `${NAME:-default}`; `$${` is a literal `${`. Also collects what must never be shown. */
export function resolveVariables(written: Json, environment: Environment): Resolved {
  const resolved: Resolved = { value: null, unset: [], secrets: [] };
  const fill = (text: string, path: KeyPath, key: string) =>
    text.replace(VARIABLE, (whole, escaped: string, name: string, fallback: string | undefined) => {
      if (escaped) return whole.slice(1);
      const value = own(environment, name);
      if (value) resolved.secrets.push(...secretsOfVariable(name, value, key, path));
      // CI systems give a secret that is not configured as an empty variable.
      else if (fallback === undefined) resolved.unset.push({ name, path });
      return value || (fallback ?? whole);
    });
  const walk = (value: Json, path: KeyPath, key: string): Json => {
    if (isObject(value)) return mapValues(value, (item, name) => walk(item, [...path, name], name));
    if (Array.isArray(value)) {
      // In a command's arguments, `--token` names the value after it.
      const flagBefore = (index: number) => /^-[\w-]+$/.exec(asString(value[index - 1]) ?? '')?.[0];
      return value.map((item, index) => walk(item, [...path, index], flagBefore(index) ?? key));
    }
    if (typeof value !== 'string') return value;
    const text = fill(value, path, key);
    if (text.includes('{{')) return text;
    if (text === value) resolved.secrets.push(...(isInAuth(path) ? credential(text) : credentialsNamed(key, text)));
    resolved.secrets.push(...credentialsIn(text));
    return text;
  };
  resolved.value = walk(written, [], '');
  return resolved;
}

/** Makes a vendor's text safe to write into the config, where `${NAME}` would read a variable. */
export function escapeVariables(value: Json): Json {
  if (Array.isArray(value)) return value.map(escapeVariables);
  if (isObject(value)) return mapValues(value, escapeVariables);
  return typeof value === 'string' ? value.replace(/\$\{(?=[A-Za-z_]\w*(?::-[^}]*)?\})/g, () => '$${') : value;
}
