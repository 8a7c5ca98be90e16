import type { PagingSeen } from '../../contracts/json/paging.ts';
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

const TOTAL = /^(?:x-)?total(?:[-_]?(?:count|items|records|results|entries|elements|size))?$/i;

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

/** XML does not mark a list that has one element. */
function recordsIn({ body, format }: Reply, path: string): Json[] | undefined {
  const held = valueAt(body, path);
  if (Array.isArray(held)) return held;
  return format === 'xml' && isObject(held) && path !== '' ? [held] : undefined;
}

const keysOf = (path: string) => (path === '' ? [] : path.split('.'));
const isNothing = (value: Json | undefined) => value === undefined || value === null || value === '' || value === false;

function withParameter(paging: Exclude<Paging, { type: 'link' }>, request: FilledRequest, value: Json): FilledRequest {
  if (paging.in === 'body') return { ...request, body: withValueAt(request.body, keysOf(paging.param), value) };
  return { ...request, url: withQuery(request.url, [[paging.param, textOf(value)]]) };
}

/** Without its parameter a server may send the whole list, or send it in another envelope. */
export function firstRequest(paging: Paging | undefined, request: FilledRequest): FilledRequest {
  if (paging?.type !== 'page' && paging?.type !== 'offset') return request;
  const isGiven =
    paging.in === 'body'
      ? valueAt(request.body, paging.param) !== undefined
      : request.url.searchParams.has(paging.param);
  return isGiven ? request : withParameter(paging, request, paging.start);
}

/** How many records the answer says that the whole list has. */
function totalOf({ headers, body }: Reply): number | undefined {
  const holders = [asObject(body), ...Object.values(asObject(body)).filter(isObject)];
  const named = [
    ...Object.entries(headers).map(([name, [value]]) => [name, value] as const),
    ...holders.flatMap((each) => Object.entries(each)),
  ];
  const [, total] = named.find(([name]) => TOTAL.test(name)) ?? [];
  return typeof total === 'number' || (typeof total === 'string' && /^\d+$/.test(total)) ? Number(total) : undefined;
}

/** `sizes` are those of the pages that had records, and `ending` is why no more were read. */
function pagingSeen(paging: Paging, first: Reply, sizes: readonly number[], ending: PagingSeen['next']): PagingSeen {
  const [size = 0] = sizes;
  if (sizes.length > 1) return { size, next: sizes.slice(0, -1).every((each) => each === size) ? 'full' : 'varied' };
  const total = totalOf(first);
  const flag = paging.hasMore === undefined ? undefined : valueAt(first.body, paging.hasMore);
  if ((total ?? 0) > size || !isNothing(flag)) return { size, next: ending, hasMore: true };
  const hasEnded = ending !== 'loop' && (total !== undefined || flag === false);
  return { size, next: hasEnded ? 'end' : ending };
}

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
  return value === undefined || isNothing(value) ? undefined : withParameter(paging, request, value);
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

export interface PagedReply extends Reply {
  /** Where the list goes on. */
  rest?: Bookmark | undefined;
  paging?: PagingSeen;
}

/** Reads pages until there are `wanted` records. Gives the first page, with the records of all. */
export async function readPages(
  paging: Paging,
  fresh: FilledRequest,
  wanted: number,
  send: (request: FilledRequest) => Promise<Reply>,
  from?: Bookmark,
): Promise<PagedReply> {
  const first = from ? { ...fresh, url: new URL(from.url), body: from.body } : firstRequest(paging, fresh);
  const firstReply = await send(first);
  const path = firstReply.body === undefined ? undefined : (paging.items ?? findItems(firstReply.body));
  // Records that are no longer where they were are drift, which the first page shows as it is.
  if (path === undefined || !recordsIn(firstReply, path)) return firstReply;

  let records: Json[] = [];
  let rest: Bookmark | undefined;
  let seen = { pages: from?.pages ?? 0, records: from?.records ?? 0 };
  let ending: PagingSeen['next'] = 'end';
  const sizes: number[] = [];
  const [requests, contents] = [new Set<string>(), new Set([from?.after])];
  const isCounted = paging.type === 'offset' || paging.type === 'page';
  for (let request = first, reply = firstReply, skip = from?.skip ?? 0; ; skip = 0) {
    const items = recordsIn(reply, path) ?? valueAt(reply.body, path) ?? [];
    if (!Array.isArray(items)) throw new InputError(`page ${seen.pages + 1} has no list of records`);
    const content = sha256(stringifyJson(items));
    // Some servers answer a page past the end with the last one again, and one that ignores the parameter does so too.
    if (items.length > 0 && contents.has(content)) {
      ending = isCounted ? 'repeat' : 'loop';
      break;
    }
    contents.add(content);
    if (items.length > 0) sizes.push(items.length);
    const end = skip + wanted - records.length;
    records = records.concat(items.slice(skip, end));
    const before = seen;
    seen = { pages: seen.pages + 1, records: seen.records + items.length };
    requests.add(stringifyJson([request.url.href, request.body]));
    const next = isCounted && items.length === 0 ? undefined : nextRequest(paging, request, reply, seen);
    if (items.length === 0) ending = 'end';
    else if (next) ending = isCounted && paging.hasMore === undefined ? 'unknown' : 'offered';
    else ending = 'none';
    if (end < items.length) rest = { url: request.url.href, body: request.body, ...before, skip: end };
    else if (next && records.length >= wanted)
      rest = { url: next.url.href, body: next.body, ...seen, skip: 0, after: content };
    if (rest || !next) break;
    if (requests.has(stringifyJson([next.url.href, next.body])))
      throw new InputError(`the cursor loops: page ${seen.pages} leads to an earlier page`);
    [request, reply] = [next, await send(next)];
  }
  const body = withValueAt(firstReply.body, keysOf(path), records);
  return { ...firstReply, body, rest, paging: pagingSeen(paging, firstReply, sizes, ending) };
}
