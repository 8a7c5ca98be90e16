import { groupBy } from '../../collections/maps.ts';
import {
  collectionIn,
  type PostmanRequest,
  requestsIn,
  splitUrl,
  valuesIn,
} from '../../contracts/translated/postman/collection.ts';
import { InputError } from '../../model/errors.ts';
import { asString, type Json, type JsonObject } from '../../model/json.ts';
import { plural } from '../../text/visible.ts';
import { variableName } from '../../workspace/import/secrets.ts';
import { isInert, isWorthSending, type KnownRequest, MOST_PROBES } from './probes.ts';

const VARIABLE = /\{\{\s*([^{}]*?)\s*\}\}/g;

const enabled = (pairs: readonly JsonObject[]) => [...valuesIn(pairs.filter(({ disabled }) => disabled !== true))];

function authOf({ auth }: PostmanRequest, fill: (text: string) => string): JsonObject | undefined {
  const type = asString(auth.type) ?? '';
  const value = (key: string) => fill(valuesIn(auth[type]).get(key) ?? '');
  if (type === 'bearer') return { type, token: value('token') };
  if (type === 'basic') return { type, username: value('username'), password: value('password') };
  return type === 'apikey'
    ? { type: value('in') === 'query' ? 'query' : 'header', name: value('key'), value: value('value') }
    : undefined;
}

/** The GET requests of a collection that need no value that it lacks. A credential that it lacks becomes a variable of the target. */
export function readsInCollection(source: Json, target: string, baseUrl: string | undefined) {
  const collection = collectionIn(source);
  const variables = valuesIn(collection.variable);
  const fill = (text: string) => text.replace(VARIABLE, (whole, name: string) => variables.get(name) || whole);
  // Only variables that are named here are read, whatever the collection says.
  const fillSecret = (text: string) =>
    fill(text)
      .replaceAll('${', '$')
      .replace(VARIABLE, (_, name: string) => `\${${variableName(`${target} ${name}`)}}`);
  const reads = requestsIn(collection).filter(({ method }) => method === 'GET');
  const [onMainServer = []] = groupBy(reads, ({ url }) => splitUrl(url)[0]).sort((a, b) => b.length - a.length);
  const [first] = onMainServer;
  if (!first) throw new InputError('the collection has no GET request');
  const server = (baseUrl ?? fill(splitUrl(first.url)[0])).replace(/\/+$/, '');
  if (baseUrl === undefined && !isInert(server))
    throw new InputError(`the collection does not say what ${server} is. Give the API's base URL`);
  const base = /^\w+:\/\/|^\$/.test(server) ? server : `https://${server}`;
  const requests = groupBy(onMainServer, ({ url }) => url).flatMap(([request]): KnownRequest[] => {
    if (!request) return [];
    const written = splitUrl(request.url)[1];
    // A placeholder such as `<string>` is no example.
    const path = fill(
      written.replace(/(?<=\/):(\w[\w-]*)/g, (_, name: string) => request.pathValues.get(name) || '<>'),
    );
    const query = enabled(request.query)
      .map(([name, value]): [string, string] => [name, fill(value)])
      .filter((pair) => isInert(pair.join()) && !pair[1].startsWith('<'));
    const headers = enabled(request.headers)
      .filter(([name]) => isWorthSending(name))
      .map(([name, value]) => [name, fillSecret(value)]);
    if (!isInert(path) || path.includes('<')) return [];
    const search = query.length > 0 ? `?${new URLSearchParams(query).toString()}` : '';
    return [
      {
        method: 'GET',
        url: base + path + search,
        template: written.replace(/:\w+/g, '{}'),
        headers: Object.fromEntries(headers),
      },
    ];
  });
  if (requests.length === 0)
    throw new InputError('each GET request of the collection needs a value for its path that the collection lacks');
  const left = reads.length - Math.min(requests.length, MOST_PROBES);
  const auth = authOf(first, fillSecret);
  return {
    base,
    requests: requests.slice(0, MOST_PROBES),
    connection: { ...(auth && { auth }) },
    notes:
      left > 0
        ? [
            `left out: ${plural(left, 'GET request')} . Each lacks a value, goes to another server, repeats a path, or comes after the first ${MOST_PROBES}`,
          ]
        : [],
  };
}
