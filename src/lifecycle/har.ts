import { InputError } from '../model/errors.ts';
import { asArray, asObject, asString, type Json } from '../model/json.ts';
import { type Call, scrubbedCall } from './calls.ts';

function headersIn(list: Json | undefined): [string, string][] {
  return asArray(list)
    .map(asObject)
    .map(({ name, value }) => [asString(name) ?? '', asString(value) ?? '']);
}

/** The answered HTTP calls of a HAR file, without their credentials and bodies. */
export function callsInHar(har: Json, name: string, alsoKeep: readonly string[]): Call[] {
  const { entries } = asObject(asObject(har).log);
  if (!Array.isArray(entries)) throw new InputError(`${name} is not a HAR file: it has no log.entries`);
  return entries.map(asObject).flatMap(({ request, response, startedDateTime }) => {
    const [sent, received] = [asObject(request), asObject(response)];
    const [method = 'GET', url = '', status] = [asString(sent.method), asString(sent.url), Number(received.status)];
    // A browser's preflight is not the application's call.
    if (!/^https?:/.test(url) || !URL.canParse(url) || !(status >= 100) || method === 'OPTIONS') return [];
    const call = scrubbedCall(
      { method, url, status, requestHeaders: headersIn(sent.headers), responseHeaders: headersIn(received.headers) },
      alsoKeep,
    );
    return { ...call, at: asString(startedDateTime) };
  });
}
