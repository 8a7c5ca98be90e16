import { asObject, asString, asStrings, isObject, type Json, type JsonObject, mapValues } from '../../model/json.ts';
import { percentDecoded } from '../../text/percent-encoding.ts';
import { credentialsNamed, looksSecret, namesCredential } from '../../text/secrets.ts';
import type { MovedSecrets } from '../../workspace/import/secrets.ts';
import { protectArguments } from '../../workspace/import/server.ts';

const EMAIL = /^[^@\s/]+@[^@\s/]+\.\w+$/;

/** A target with references in place of its secrets, which go into `secrets`. So does an email address in a request. */
export function withoutSecrets(name: string, target: JsonObject, secrets: MovedSecrets): JsonObject {
  const move = (key: string, text: string) => secrets.protect(name, namesCredential(key) ? key : `${key} secret`, text);
  const isSecret = (key: string, text: string) =>
    credentialsNamed(key, text).length > 0 || looksSecret(text) || EMAIL.test(text);
  const inText = (key: string, text: string) => (isSecret(key, text) ? move(key, text) : text);
  const inUrl = (key: string, text: string, isSure = false) =>
    isSure || isSecret(key, percentDecoded(text))
      ? move(key, secrets.areEncodedInUrls ? percentDecoded(text) : text)
      : text;
  const inAddress = (url: string) =>
    url.replace(
      /(?<=:\/\/)([^/@:]*)(:[^/@]*)?@|(?<=[?&]([^=&]+)=)[^&#]+|(?<=(?:^|[^/])\/)[^/?#]+/g,
      (piece, user?: string, password?: string, parameter?: string) => {
        if (user === undefined)
          return parameter === undefined && /\.\w{2,7}$/.test(piece) && !EMAIL.test(percentDecoded(piece))
            ? piece
            : inUrl(parameter ?? 'path', piece);
        return password ? `${user}:${inUrl('password', password.slice(1), true)}@` : `${inUrl('token', user, true)}@`;
      },
    );
  const walk = (value: Json, key: string, parent: string): Json => {
    if (key === 'args' && parent === 'source')
      return protectArguments(asStrings(value), (flag, text) => secrets.protect(name, flag, text));
    if (Array.isArray(value)) return value.map((item) => walk(item, key, parent));
    if (isObject(value))
      return mapValues(value, (item, inner) =>
        inner === 'spec' && parent === 'probes' ? item : walk(item, inner, key),
      );
    if (typeof value !== 'string' || value === '') return value;
    if (parent === 'auth') {
      // Some vendors take their key as the user's name, with no password.
      const isKey = key === 'username' && !asString(asObject(asObject(target.source).auth).password);
      return isKey || ['token', 'password', 'value'].includes(key)
        ? move(isKey || key === 'value' ? 'key' : key, value)
        : value;
    }
    return ['url', 'baseUrl', 'path'].includes(key) && !['query', 'body', 'env'].includes(parent)
      ? inAddress(value)
      : inText(key, value);
  };
  const source =
    asObject(target.source).type === 'file' ? asObject(target.source) : walk(target.source ?? null, 'source', '');
  const context = secrets.contextOf(name);
  return { ...target, source, ...(Object.keys(context).length > 0 && { context }) };
}
