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

/** Reads pages until there are `sample` records. Gives the first page, with the records of all. */
export async function readPages(
  paging: Paging,
  first: FilledRequest,
  sample: number,
  send: (request: FilledRequest) => Promise<Reply>,
): Promise<Reply> {
  const firstReply = await send(first);
  const path = firstReply.body === undefined ? undefined : (paging.items ?? findItems(firstReply.body));
  // Records that are no longer where they were are drift, which the first page shows as it is.
  if (path === undefined || !Array.isArray(valueAt(firstReply.body, path))) return firstReply;

  let records: Json[] = [];
  const [requests, contents] = [new Set<string>(), new Set<string>()];
  for (let request = first, reply = firstReply, pages = 1; ; pages += 1) {
    const items = valueAt(reply.body, path) ?? [];
    if (!Array.isArray(items)) throw new InputError(`page ${pages} has no list of records`);
    const isCounted = paging.type === 'offset' || paging.type === 'page';
    const content = sha256(stringifyJson(items));
    // Some servers answer a page past the end with the last one again.
    if (isCounted && contents.has(content) && paging.hasMore === undefined) break;
    contents.add(content);
    records = records.concat(items);
    requests.add(stringifyJson([request.url.href, request.body]));
    const isOver = records.length >= sample || (isCounted && items.length === 0);
    const next = isOver ? undefined : nextRequest(paging, request, reply, { pages, records: records.length });
    if (!next) break;
    if (requests.has(stringifyJson([next.url.href, next.body])))
      throw new InputError(`the cursor loops: page ${pages} leads to an earlier page`);
    [request, reply] = [next, await send(next)];
  }
  return { ...firstReply, body: withValueAt(firstReply.body, keysOf(path), records.slice(0, sample)) };
}
