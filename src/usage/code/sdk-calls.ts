import { getOrInsert } from '../../collections/maps.ts';
import type { CodeIndex } from './index.ts';
import { best, type Call, type Route } from './routes.ts';
import { CALL, MEMBER, NO_TOKEN } from './tokens.ts';
import { singularWordsOf } from './words.ts';

type Fits = (route: Route) => boolean;

const reads: Fits = ({ method }) => method === 'GET';
const readsOne: Fits = (route) => reads(route) && !route.isCollection;
const lists: Fits = (route) => reads(route) && !route.isItem;
const creates: Fits = ({ method, isItem }) => method === 'PUT' || (method === 'POST' && !isItem);
const updates: Fits = ({ method, isCollection }) =>
  method === 'PUT' || method === 'PATCH' || (method === 'POST' && !isCollection);
const deletes: Fits = ({ method }) => method === 'DELETE';

/** The verbs with which SDKs name operations, and the operations that each can mean. */
const VERBS = new Map(
  (
    [
      ['get fetch read find load download info describe check', reads],
      ['retrieve show', readsOne],
      ['list all iter iterate stream page each', lists],
      ['create new add post send insert upload', creates],
      ['update modify edit patch put set save replace', updates],
      ['delete del remove destroy cancel', deletes],
    ] as const
  ).flatMap(([verbs, fits]) => verbs.split(' ').map((verb): [string, Fits] => [verb, fits])),
);

/** Words that SDKs add to a method's name, and that say nothing of the operation. */
const FILLERS = new Set(
  'async sync with http info context ctx by for of to from in a the id all raw response request'.split(' '),
);
const CLIENTS = new Set(['client', 'api', 'sdk']);
const LONGEST_CHAIN = 4;

/** A call such as `client.checkout.sessions.create`, in singular words. */
interface Chain {
  method: string[];
  /** The words of each name before the method, the nearest first. */
  receivers: string[][];
}

/** `repo` and `repository` are one word. */
const isSameWord = (a: string, b: string) =>
  a === b ||
  (Math.min(a.length, b.length) >= 4 && (a.startsWith(b) || b.startsWith(a)) && Math.abs(a.length - b.length) > 3);
const has = (words: readonly string[], wanted: string) => words.some((word) => isSameWord(word, wanted));
/** Go and Python SDKs may write a resource as one word, as in `paymentintent.New`. */
const names = (words: readonly string[], part: readonly string[]) =>
  part.every((word) => has(words, word)) || words.includes(part.join(''));

function matchesId({ idWords }: Route, { method, receivers }: Chain): boolean {
  const written = [...method, ...receivers.flat()];
  return (
    idWords.length > 0 &&
    idWords.every((word) => written.includes(word)) &&
    method.every((word) => idWords.includes(word) || FILLERS.has(word)) &&
    method.some((word) => idWords.includes(word))
  );
}

/** The method is the path's last part, as in `invoices.pay`, or a verb and the resource, as in `issues.createComment`. */
function matchesResource(route: Route, { method, receivers }: Chain): boolean {
  const { parts, allWords } = route;
  const last = parts.at(-1) ?? [];
  const explains = (words: readonly string[]) => words.every((word) => FILLERS.has(word) || has([...allWords], word));
  const written = [...method, ...receivers.flat()];
  if (names(method, last) && explains(method) && !VERBS.has(method[0] ?? ''))
    return (
      last.length > 1 ||
      parts
        .slice(0, -1)
        .flat()
        .some((word) => has(written, word))
    );
  if (method.join() === last.join()) return last.length > 1 || names(written, parts.at(-2) ?? ['']);

  const verbAt = VERBS.has(method[0] ?? '') ? 0 : method.length - 1;
  const fits = VERBS.get(method[verbAt] ?? '');
  const rest = method.filter((word, at) => at !== verbAt && (!FILLERS.has(word) || allWords.has(word)));
  if (!fits || !explains(rest)) return false;
  // Where the path ends in a verb, as `/users.list` does, that tells the action better than the HTTP method.
  const ownVerb = last.length === 1 ? VERBS.get(last[0] ?? '') : undefined;
  const isRead = (each: Fits) => each === reads || each === readsOne || each === lists;
  const resource = ownVerb ? (parts.at(-2) ?? []) : last;
  const isRightAction = ownVerb ? ownVerb === fits || (isRead(ownVerb) && fits === reads) : fits(route);
  return (
    isRightAction &&
    resource.length > 0 &&
    names(rest.length > 0 ? [...method, ...(receivers[0] ?? [])] : (receivers[0] ?? []), resource)
  );
}

function routesCalledBy(chain: Chain, candidates: readonly Route[]): { route: Route; wordsMatched: number }[] {
  const written = [...chain.method, ...chain.receivers.flat()];
  const matchedIn = ({ parts }: Route) =>
    parts.flatMap((part) => (names(written, part) ? part : part.filter((word) => has(written, word))));
  const countOf = (route: Route) => new Set(matchedIn(route)).size;
  const isWhollyNamed = (route: Route) => matchedIn(route).length === route.parts.flat().length;
  const byResource = best(
    candidates.filter((route) => matchesResource(route, chain)),
    (route) => 2 * countOf(route) + Number(isWhollyNamed(route)),
  );
  return [
    ...candidates
      .filter((route) => matchesId(route, chain))
      .map((route) => ({ route, wordsMatched: new Set(route.idWords).size - 1 })),
    ...byResource.map((route) => ({ route, wordsMatched: countOf(route) })),
  ];
}

/** The calls that code makes through an SDK, or by an operation's id. */
export function callsBySdk(index: CodeIndex, routes: readonly Route[]): Call[] {
  const { tokens } = index;
  const byWord = new Map<string, Route[]>();
  for (const route of routes) {
    const ends = route.parts.slice(-2).flatMap((part) => [...part, part.join('')]);
    for (const word of new Set([...ends, ...route.idWords]))
      if (!VERBS.has(word)) getOrInsert(byWord, word.slice(0, 4), () => []).push(route);
  }
  const vocabulary = new Set(
    [...routes.flatMap(({ allWords }) => [...allWords]), ...VERBS.keys(), ...FILLERS].map((word) => word.slice(0, 4)),
  );
  const wordsByHash = new Map<number, string[]>();
  const wordsAt = (token: number) =>
    getOrInsert(wordsByHash, tokens.hashOf(token), () => singularWordsOf(index.textOf(token)));
  const isMethodByHash = new Map<number, boolean>();
  const matchesByChain = new Map<string, ReturnType<typeof routesCalledBy>>();

  const calls: Call[] = [];
  for (let token = 0; token < tokens.count; token += 1) {
    const file = tokens.fileOf(token);
    // A method may also be handed on without a call, as to a paginator.
    if (!tokens.is(token, CALL) && !(tokens.is(token, MEMBER) && index.namingVendor.has(file))) continue;
    if (
      !getOrInsert(isMethodByHash, tokens.hashOf(token), () =>
        wordsAt(token).every((word) => vocabulary.has(word.slice(0, 4))),
      )
    )
      continue;
    const receivers: string[][] = [];
    for (
      let at = tokens.receiverOf(token);
      at !== NO_TOKEN && receivers.length < LONGEST_CHAIN;
      at = tokens.receiverOf(at)
    )
      receivers.push(wordsAt(at));
    const chain = { method: wordsAt(token), receivers };
    const matches = getOrInsert(matchesByChain, [chain.method, ...receivers].join(' '), () => {
      const words = [...chain.method, ...(receivers[0] ?? [])];
      return routesCalledBy(chain, [...new Set(words.flatMap((word) => byWord.get(word.slice(0, 4)) ?? []))]);
    });
    if (matches.length === 0) continue;
    const isOnClient = receivers.flat().some((word) => CLIENTS.has(word));
    for (const { route, wordsMatched } of matches) {
      const isSure = index.namingVendor.has(file) || isOnClient || (wordsMatched > 1 && receivers.length > 0);
      // `billing.customers.create` has the shape of an SDK's call, and `customer.save` has not.
      const isLikely = receivers.length > 1 || index.namingVendor.size === 0;
      if (isSure || isLikely) calls.push({ subject: route.subject, file, offset: tokens.startOf(token), isSure });
    }
  }
  return calls;
}
