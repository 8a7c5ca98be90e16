import { InputError } from '../../model/errors.ts';
import type { Json } from '../../model/json.ts';
import { fillHeaders, fillPath, pairsOf, withQuery } from '../../net/templates.ts';
import { fillText, fillValue, type Scope } from '../../text/placeholders.ts';
import type { RequestSettings } from './settings.ts';

/** A request with its placeholders filled in. Its body is still a value, so that paging can add to it. */
export interface FilledRequest extends Pick<RequestSettings, 'bodyType' | 'acceptStatus'> {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body: Json | undefined;
}

function urlOf({ path = '', url }: RequestSettings, base: URL, scope: Scope): URL {
  if (url !== undefined) {
    // Like a next-page link, this is the vendor's word, and the HTTP client holds it to the allowlist.
    const given = /^\{\{[^{}]*\}\}$/.test(url) ? fillText(url, scope) : fillPath(url, scope);
    if (given === '' || !URL.canParse(given, base.href)) throw new InputError(`${url} does not give a URL`);
    return new URL(given, base);
  }
  const filled = fillPath(path, scope);
  const separator = /^(?:$|[/?])/.test(filled) ? '' : '/';
  const joined = new URL(`${base.origin}${base.pathname.replace(/\/+$/, '')}${separator}${filled}`);
  return withQuery(
    joined,
    [...base.searchParams].filter(([name]) => !joined.searchParams.has(name)),
  );
}

export function fillRequest(settings: RequestSettings, base: URL, scope: Scope): FilledRequest {
  const { method = 'GET', query = {}, headers, body, bodyType, acceptStatus } = settings;
  return {
    method,
    url: withQuery(urlOf(settings, base, scope), pairsOf(fillValue(query, scope))),
    headers: fillHeaders(headers, scope),
    body: body === undefined ? undefined : fillValue(body, scope),
    bodyType,
    acceptStatus,
  };
}
