import { asArray, asObject, asString, type Json, type JsonObject } from '../../../model/json.ts';

/** One request of a collection, with what it inherits. */
export interface PostmanRequest {
  name: string;
  method: string;
  /** Without the query. It may hold `{{variables}}` and `:parameters`. */
  url: string;
  query: JsonObject[];
  /** The values of the path's `:parameters`. */
  pathValues: Map<string, string>;
  headers: JsonObject[];
  auth: JsonObject;
  body: JsonObject;
  description: string | undefined;
  examples: JsonObject[];
}

/** Postman's own API wraps a collection. */
export const collectionIn = (source: Json): JsonObject => asObject(asObject(source).collection ?? source);

/** Version 2.1 has lists of keys and values where 2.0 has objects. */
export function valuesIn(list: Json | undefined): Map<string, string> {
  const pairs = Array.isArray(list)
    ? list.map(asObject).map(({ key, id, value }) => [key ?? id, value])
    : Object.entries(asObject(list));
  return new Map(
    pairs.flatMap(([key, value]) =>
      typeof key === 'string' && value !== undefined && typeof value !== 'object' ? [[key, `${value}`]] : [],
    ),
  );
}

function urlOf(written: Json | undefined): Pick<PostmanRequest, 'url' | 'query'> {
  const { raw = written, protocol, host, port, path, query } = asObject(written);
  const [address = '', search = ''] = (asString(raw) ?? '').split(/[?#]/);
  const joined = (parts: Json | undefined, by: string) =>
    [parts ?? []]
      .flat()
      .map((part) => asString(asObject(part).value ?? part) ?? '')
      .join(by);
  const built = `${asString(protocol) ? `${asString(protocol)}://` : ''}${joined(host, '.')}${asString(port) ? `:${asString(port)}` : ''}/${joined(path, '/')}`;
  return {
    url: address.trim() || built,
    query: Array.isArray(query)
      ? query.map(asObject)
      : [...new URLSearchParams(search)].map(([key, value]) => ({ key, value })),
  };
}

export function requestsIn(folder: JsonObject, inherited: Json = null): PostmanRequest[] {
  const auth = folder.auth ?? inherited;
  return asArray(folder.item)
    .map(asObject)
    .flatMap((item) => {
      if (item.request === undefined) return requestsIn(item, auth);
      const request = typeof item.request === 'string' ? { url: item.request } : asObject(item.request);
      return {
        ...urlOf(request.url),
        name: asString(item.name) ?? '',
        method: (asString(request.method) ?? 'GET').toUpperCase(),
        pathValues: valuesIn(asObject(request.url).variable),
        headers: asArray(request.header).map(asObject),
        auth: asObject(request.auth ?? auth),
        body: asObject(request.body),
        description: asString(asObject(request.description).content ?? request.description),
        examples: asArray(item.response).map(asObject),
      };
    });
}

/** Parts a URL into what names the server, a variable too, and the path. */
export function splitUrl(url: string): [server: string, path: string] {
  const [, server = '', path = ''] = /^((?:\w+:\/\/)?[^/]*)(.*)$/s.exec(url) ?? [];
  return [server, path || '/'];
}
