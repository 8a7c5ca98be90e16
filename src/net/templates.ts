import { InputError } from '../model/errors.ts';
import { asObject, type Json } from '../model/json.ts';
import { fillText, fillValue, type Scope, type Slot, textOf } from '../text/placeholders.ts';

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** Unlike `encodeURIComponent`, this takes any text, also half a surrogate pair. */
const percentEncoded = (text: string) => new URLSearchParams({ '': text }).toString().slice(1).replaceAll('+', '%20');

function fitToUrl(value: string, { written, before, after }: Slot, isWholeUrl: boolean): string {
  const refuse = (why: string) => new InputError(`the value of ${written} ${why}`);
  if (/[?#]/.test(before)) return percentEncoded(value);
  // Only the team's own context may say where requests go, and with them the credentials.
  const isOwn = written
    .replace(/^\{\{|\?:.*|\}\}$/g, '')
    .split('|')
    .every((path) => path.trim().startsWith('context.'));
  if (isWholeUrl && before === '') {
    if (isOwn && /^(?:https?|wss?):\/\/[^\s?#@\\]+$/i.test(value))
      return after === '' ? value : value.replace(/\/+$/, '');
    throw refuse('must be a URL from the context, without a query or a login');
  }
  if (isWholeUrl && /^[^/]*\/\/[^/]*$/.test(before)) {
    const isWholeHost = before.endsWith('//') && /^(?:$|[/?]|:\d)/.test(after);
    if (isOwn && (isWholeHost ? /^[\w.-]+(?::\d+)?$/ : /^[\w-]+$/).test(value)) return value;
    throw refuse(`must be ${isWholeHost ? 'a host' : 'one label of a host name'} from the context`);
  }
  // A URL parser resolves `.` and `..` also when they are percent-encoded.
  if (/^\.{0,2}$/.test(value) && /(?:^|\/)\.?$/.test(before) && !(value === '' && written.includes(':undefined'))) {
    throw refuse('is empty, "." or "..", which would change the path');
  }
  return percentEncoded(value);
}

/** Fills a URL. Each value stays one value: it cannot add a path segment or a parameter, or move to another host. */
export const fillUrl = (template: string, scope: Scope): string =>
  fillText(template, scope, (value, slot) => fitToUrl(value, slot, true));

/** Fills what follows a base URL. */
export const fillPath = (template: string, scope: Scope): string =>
  fillText(template, scope, (value, slot) => fitToUrl(value, slot, false));

export function checkedHeader(name: string, value: string): [string, string] {
  if (!HEADER_NAME.test(name)) throw new InputError(`"${name}" is not a valid header name`);
  if (/[^\t\x20-\x7e\x80-\xff]/.test(value))
    throw new InputError(
      `the value of the header ${name} has a line break or another character that a header cannot carry`,
    );
  return [name.toLowerCase(), value];
}

/** Gives the headers under lower-case names. */
export function fillHeaders(templates: Json | undefined, scope: Scope): Record<string, string> {
  return Object.fromEntries(
    Object.entries(asObject(fillValue(templates ?? {}, scope))).map(([name, value]) =>
      checkedHeader(name, textOf(value)),
    ),
  );
}

/** The pairs of a query or a form: a list repeats its key, and an object's fields become `key[field]`. */
export function pairsOf(value: Json | undefined, key = ''): [string, string][] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value))
    return value.flatMap((item, index) => pairsOf(item, typeof item === 'object' ? `${key}[${index}]` : key));
  if (typeof value !== 'object') return [[key, textOf(value)]];
  return Object.entries(value).flatMap(([name, item]) => pairsOf(item, key === '' ? name : `${key}[${name}]`));
}

/** Sets parameters and leaves the rest of the query as it was written, which some vendors sign. */
export function withQuery(url: URL, pairs: readonly [string, string][], dropped: readonly string[] = []): URL {
  const replaced = new Set([...dropped, ...pairs.map(([name]) => name)]);
  const kept = url.search
    .slice(1)
    .split('&')
    .filter((pair) => pair !== '' && !replaced.has([...new URLSearchParams(pair).keys()][0] ?? ''));
  const changed = new URL(url);
  changed.search = [...kept, ...pairs.map((pair) => pair.map(percentEncoded).join('='))].join('&');
  return changed;
}
