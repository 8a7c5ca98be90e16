import type { Environment } from '../model/environment.ts';
import { asString, isObject, type Json, mapValues, own } from '../model/json.ts';
import { credential, credentialsInUrl, displayUrl, namesCredential, type Secret } from '../text/secrets.ts';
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

function secretsOfVariable(name: string, value: string, key: string): Secret[] {
  const label = `\${${name}}`;
  if (!/^(?:https?|wss?):\/\//i.test(value) || !URL.canParse(value)) {
    const isCredential =
      namesCredential(name) || namesCredential(key) || (/url$/i.test(key) && TOKEN_IN_PATH.test(value));
    return isCredential ? credential(value, label) : [{ value, label, isCredential }];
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
      if (value) resolved.secrets.push(...secretsOfVariable(name, value, key));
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
    const [, flag = '', flagValue = ''] = /^(-[\w-]+)=(.+)$/.exec(text) ?? [];
    if (text === value && namesCredential(key) && !text.includes('{{')) resolved.secrets.push(...credential(text));
    if (namesCredential(flag)) resolved.secrets.push(...credential(flagValue));
    if (!text.includes('{{')) resolved.secrets.push(...credentialsInUrl(text));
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
