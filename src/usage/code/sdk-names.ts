import { best, type Route } from './routes.ts';
import type { SimilarRoutes } from './similar-routes.ts';
import { runsOf } from './words.ts';

type Fits = (route: Route) => boolean;

const reads: Fits = ({ method }) => method === 'GET';
const readsOne: Fits = (route) => reads(route) && !route.isCollection;
const lists: Fits = (route) => reads(route) && !route.isItem;
const creates: Fits = ({ method, isItem }) => method === 'PUT' || (method === 'POST' && !isItem);
const updates: Fits = ({ method, isCollection }) =>
  method === 'PUT' || method === 'PATCH' || (method === 'POST' && !isCollection);
const deletes: Fits = ({ method }) => method === 'DELETE';

const isRead = (fits: Fits | undefined) => fits === reads || fits === readsOne || fits === lists;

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

/** Words that SDKs add to a name, and that say nothing of the operation. */
const FILLERS = new Set(
  'async sync with http info context ctx by for of to from in a the id all raw response request api client service resource manager'.split(
    ' ',
  ),
);

const PREPOSITIONS = new Set(['for', 'by', 'of', 'in']);
/** Every language's own collections have these. */
const LOOPS = new Set(['iter', 'each', 'stream']);

/** A call such as `client.checkout.sessions.create`, in singular words. */
export interface Chain {
  method: readonly string[];
  /** The words of each name before the method, the nearest first. */
  receivers: readonly (readonly string[])[];
  /** Without them it may be an attribute, as in `customer.invoices`. */
  hasParentheses: boolean;
  hasEmptyParentheses: boolean;
  isPlural: boolean;
  /** A receiver is the vendor's client. Otherwise the call may be on one of the SDK's records, or on anything else. */
  isOnSdk: boolean;
}

export interface Match {
  route: Route;
  /** How many words of the path, or of the id apart from its verb, the call has. */
  words: number;
  /** It has them all. */
  isWhole: boolean;
}

/** Whether some words name a part of a path, either as the same words or with other breaks between them. */
const names = (words: readonly string[], part: readonly string[]) =>
  part.length > 0 && (part.every((word) => words.includes(word)) || runsOf(words).includes(part.join('')));

/** Whether a route accounts for every word, so that `getCustomerName` is not taken for a call of `/customers`. */
function explains({ allWords, parts }: Route, words: readonly string[]): boolean {
  const unknown = words.filter((word) => !FILLERS.has(word) && !allWords.has(word));
  return unknown.length === 0 || parts.some((part) => part.join('').includes(unknown.join('')));
}

const wordsIn = ({ method, receivers }: Chain) => [...receivers.toReversed().flat(), ...method];

/** The call spells the operation's id, as `issues.listComments` does `issues/list-comments`. */
function matchesId({ idWords }: Route, chain: Chain): boolean {
  const written = wordsIn(chain);
  const own = chain.method.filter((word) => idWords.includes(word) || !FILLERS.has(word));
  return (
    own.length > 0 && own.every((word) => idWords.includes(word)) && idWords.every((word) => written.includes(word))
  );
}

/** The method is the last part of the path, as in `invoices.pay` and `chat_postMessage`. */
function matchesAction(route: Route, chain: Chain): boolean {
  const { parts, isItem, isCollection } = route;
  const { method, hasParentheses, isPlural } = chain;
  const action = parts.at(-1) ?? [];
  if (isItem || !names(method, action) || !explains(route, method)) return false;
  if (isCollection && !(hasParentheses && isPlural && reads(route))) return false;
  const parent = parts.at(-2)?.slice(-1) ?? [];
  return names(wordsIn(chain), parent) || (hasParentheses && (action.length > 1 || parts.length === 1));
}

/** The method has a verb, and it or its receiver names the resource, as in `issues.createComment` and `Invoice.list`. */
function matchesVerb(route: Route, { method, receivers: [receiver = []] }: Chain): boolean {
  const { parts, allWords, isItem, isCollection } = route;
  const verbAt = VERBS.has(method[0] ?? '') ? 0 : method.length - 1;
  const fits = VERBS.get(method[verbAt] ?? '');
  const rest = method.filter((word, at) => at !== verbAt && (!FILLERS.has(word) || allWords.has(word)));
  if (!fits || !explains(route, rest)) return false;

  // Where the path ends in a verb, as `/users.list` does, that tells the action better than the HTTP method.
  const last = parts.at(-1) ?? [];
  const ownVerb = parts.length > 1 && !isCollection && !isItem ? VERBS.get(last.join()) : undefined;
  const readsToo = fits === reads && isRead(ownVerb);
  if (!(ownVerb ? ownVerb === fits || readsToo : fits(route))) return false;

  // A name ends in what it stands for: `remoteCustomer` is a customer, and `customerMailer` is not.
  const resource = ownVerb ? (parts.at(-2) ?? []) : last;
  if (rest.length > 0) {
    const endsInResource = resource.join('').includes(rest.at(-1) ?? '');
    return names(rest, resource) || (endsInResource && names([...receiver, ...rest], resource));
  }
  const noun = receiver.slice(0, receiver.findLastIndex((word) => !FILLERS.has(word) || resource.includes(word)) + 1);
  return names(noun, resource) && resource.join('').endsWith(noun.at(-1) ?? '');
}

/** `comments.getAllForIssue` means what `issue.comments.list` does: the words after a preposition tell whose, not what. */
function withScopeFirst(chain: Chain): Chain | undefined {
  const { method, receivers } = chain;
  const at = method.findIndex((word) => PREPOSITIONS.has(word));
  if (at < 1 || at === method.length - 1) return undefined;
  const action = method
    .slice(0, at)
    .join(' ')
    .replace(/^get all\b/, 'list')
    .split(' ');
  return { ...chain, method: action, receivers: [...receivers, method.slice(at + 1)] };
}

/** Whether a call that is not on the vendor's client can send this request, and is no getter or loop that looks like it. */
function canSend(route: Route, { method, receivers: [receiver = []], hasEmptyParentheses, isPlural }: Chain): boolean {
  if (method.length === 1 && LOOPS.has(method[0] ?? '')) return false;
  if (!hasEmptyParentheses) return true;
  // The id must come from the receiver, as in `invoice.delete()`, and not from what `charge.getInvoice()` gives.
  if (route.isItem) return method.length === 1 && names(receiver, route.parts.at(-1)?.slice(-1) ?? []);
  return !route.isCollection || isPlural || method.length === 1 || method[0] !== 'get';
}

/** The routes that a call can mean. Of those that fit in one way, it is those whose path it names best. */
export function routesNamedBy(chain: Chain, candidates: readonly Route[]): Match[] {
  const written = wordsIn(chain);
  const matchOf = (route: Route): Match => {
    const matched = route.parts.flatMap((part) =>
      names(written, part) ? part : part.filter((word) => written.includes(word)),
    );
    return { route, words: new Set(matched).size, isWhole: matched.length === route.parts.flat().length };
  };
  // `Account.create` posts to `/accounts`, not to `/account`.
  const isCreating = VERBS.get(chain.method[0] ?? '') === creates;
  const scoreOf = ({ route, words, isWhole }: Match) =>
    4 * words + 2 * Number(isWhole) + Number(isCreating && route.isCollection);
  const bestOf = (matches: (route: Route) => boolean) => best(candidates.filter(matches).map(matchOf), scoreOf);

  const byId = candidates
    .filter((route) => matchesId(route, chain))
    .map((route) => ({ route, words: new Set(route.idWords).size - 1, isWhole: true }));
  if (chain.receivers.length === 0) return byId;
  const scoped = withScopeFirst(chain);
  const inScope = candidates.filter((route) => scoped && matchesVerb(route, scoped)).map(matchOf);
  // The scope may stand in for a receiver, as in `issue.labels.getAllForRepository`, so a shorter path can be meant.
  const byScope = [...new Set([...best(inScope, scoreOf), ...inScope.filter(({ isWhole }) => isWhole)])];
  const byVerb = byScope.length > 0 ? byScope : bestOf((route) => matchesVerb(route, chain));
  return [...byId, ...bestOf((route) => matchesAction(route, chain)), ...byVerb].filter(
    ({ route }) => chain.isOnSdk || canSend(route, chain),
  );
}

/** The routes that a call resembles, whether or not it follows a pattern. */
export function routesResembling(chain: Chain, similar: SimilarRoutes): Route[] {
  const {
    method,
    receivers: [receiver = []],
    isOnSdk,
  } = chain;
  const [verb = '', ...rest] = method;
  const fits = VERBS.get(verb);
  const hasSameEffect = (route: Route) => isRead(fits) === reads(route) && (fits === deletes) === deletes(route);
  const hasVerb = (route: Route) => route.parts.some((part) => part.includes(verb));
  // A verb alone says too little, as any dictionary has `get`, unless the path has it too.
  const fitsVerb = (route: Route) => !fits || hasVerb(route) || (rest.length > 0 && hasSameEffect(route));
  const isOfReceiver = (route: Route) => route.parts.some((part) => names(receiver, part)) && canSend(route, chain);
  const isAllowed = (route: Route) => fitsVerb(route) && (isOnSdk || isOfReceiver(route));
  const meaningful = (words: readonly string[]) => words.filter((word) => !FILLERS.has(word));
  return similar.find(meaningful(fits && rest.length > 0 ? rest : method), meaningful([verb, ...receiver]), isAllowed);
}
