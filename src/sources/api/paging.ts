import { linksOf } from '../../lifecycle/response.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, isObject, type Json, own } from '../../model/json.ts';
import { withQuery } from '../../net/templates.ts';
import { textOf, valueAt } from '../../text/placeholders.ts';
import { sha256, stringifyJson } from '../../text/stringify.ts';
import type { Reply } from './exchange.ts';
import type { FilledRequest } from './requests.ts';
import type { Paging } from './settings.ts';

const USUAL_LISTS = ['data', 'items', 'results', 'records', 'value', 'values'];

/** The path of a page's records: the body itself, its only list, or the list with a usual name. */
function findItems(body: Json): string | undefined {
  if (!isObject(body)) return '';
  const lists = Object.keys(body).filter((key) => Array.isArray(body[key]));
  const usual = lists.filter((key) => USUAL_LISTS.includes(key));
  if (lists.length > 1 && usual.length !== 1)
    throw new InputError(`the page has ${lists.length} lists; say which holds the records with paging.items`);
  return usual[0] ?? lists[0];
}

function withValueAt(root: Json | undefined, [key, ...rest]: readonly string[], value: Json): Json {
  return key === undefined ? value : { ...asObject(root), [key]: withValueAt(own(asObject(root), key), rest, value) };
}

const keysOf = (path: string) => (path === '' ? [] : path.split('.'));
const isNothing = (value: Json | undefined) => value === undefined || value === null || value === '' || value === false;

function nextRequest(
  paging: Paging,
  request: FilledRequest,
  reply: Reply,
  seen: { pages: number; records: number },
): FilledRequest | undefined {
  if (paging.hasMore !== undefined && isNothing(valueAt(reply.body, paging.hasMore))) return undefined;
  if (paging.type === 'link') {
    const link =
      paging.next === undefined
        ? linksOf({ url: reply.url.href, headers: reply.headers }, ['next'])[0]
        : valueAt(reply.body, paging.next);
    if (isNothing(link)) return undefined;
    if (typeof link !== 'string' || !URL.canParse(link, reply.url.href))
      throw new InputError('the link to the next page is not a URL');
    return { ...request, url: new URL(link, reply.url) };
  }
  const value =
    paging.type === 'cursor'
      ? valueAt(reply.body, paging.next)
      : paging.start + (paging.type === 'page' ? seen.pages : seen.records);
  if (value === undefined || isNothing(value)) return undefined;
  if (paging.in === 'body') return { ...request, body: withValueAt(request.body, keysOf(paging.param), value) };
  return { ...request, url: withQuery(request.url, [[paging.param, textOf(value)]]) };
}

/** Where a list goes on: a page's request, how much came before that page, and how many of its records were given out. */
export interface Bookmark {
  url: string;
  body?: Json | undefined;
  pages: number;
  records: number;
  skip: number;
  /** The hash of the page before. */
  after?: string | undefined;
}

/** Reads pages until there are `wanted` records. Gives the first page, with the records of all, and where the list goes on. */
export async function readPages(
  paging: Paging,
  fresh: FilledRequest,
  wanted: number,
  send: (request: FilledRequest) => Promise<Reply>,
  from?: Bookmark,
): Promise<Reply & { rest?: Bookmark | undefined }> {
  const first = from ? { ...fresh, url: new URL(from.url), body: from.body } : fresh;
  const firstReply = await send(first);
  const path = firstReply.body === undefined ? undefined : (paging.items ?? findItems(firstReply.body));
  // Records that are no longer where they were are drift, which the first page shows as it is.
  if (path === undefined || !Array.isArray(valueAt(firstReply.body, path))) return firstReply;

  let records: Json[] = [];
  let rest: Bookmark | undefined;
  let seen = { pages: from?.pages ?? 0, records: from?.records ?? 0 };
  const [requests, contents] = [new Set<string>(), new Set<string>()];
  for (let request = first, reply = firstReply, skip = from?.skip ?? 0; ; skip = 0) {
    const items = valueAt(reply.body, path) ?? [];
    if (!Array.isArray(items)) throw new InputError(`page ${seen.pages + 1} has no list of records`);
    const isCounted = paging.type === 'offset' || paging.type === 'page';
    const content = sha256(stringifyJson(items));
    // Some servers answer a page past the end with the last one again.
    if (isCounted && (contents.has(content) || content === from?.after) && paging.hasMore === undefined) break;
    contents.add(content);
    const end = skip + wanted - records.length;
    records = records.concat(items.slice(skip, end));
    if (end < items.length) {
      rest = { url: request.url.href, body: request.body, ...seen, skip: end };
      break;
    }
    seen = { pages: seen.pages + 1, records: seen.records + items.length };
    requests.add(stringifyJson([request.url.href, request.body]));
    const next = isCounted && items.length === 0 ? undefined : nextRequest(paging, request, reply, seen);
    if (!next) break;
    if (records.length >= wanted) {
      rest = { url: next.url.href, body: next.body, ...seen, skip: 0, after: content };
      break;
    }
    if (requests.has(stringifyJson([next.url.href, next.body])))
      throw new InputError(`the cursor loops: page ${seen.pages} leads to an earlier page`);
    [request, reply] = [next, await send(next)];
  }
  return { ...firstReply, body: withValueAt(firstReply.body, keysOf(path), records), rest };
}
