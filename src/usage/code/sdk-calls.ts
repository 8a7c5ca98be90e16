import { getOrInsert, once } from '../../collections/maps.ts';
import type { CodeIndex } from './index.ts';
import { syntaxOf } from './languages.ts';
import type { Call, Route } from './routes.ts';
import { type Match, routesNamedBy, routesResembling } from './sdk-names.ts';
import { SimilarRoutes } from './similar-routes.ts';
import { CALL, MEMBER, NO_TOKEN, QUOTED, WITHOUT_ARGUMENTS } from './tokens.ts';

const CLIENTS = new Set(['client', 'api', 'sdk']);
const LONGEST_CHAIN = 4;

/** The calls that code makes through an SDK, or by an operation's id. `unknown` are those on an SDK that fit no route. */
export function callsBySdk(index: CodeIndex, routes: readonly Route[]): { calls: Call[]; unknown: number[] } {
  const { tokens } = index;
  const byWord = new Map<string, Route[]>();
  for (const route of routes) {
    const ends = route.parts.slice(-2).flatMap((part) => [...part, part.join('')]);
    // An id is found by its longest word, as its verb is shared with hundreds of others.
    const ofId = route.idWords.toSorted((a, b) => b.length - a.length).slice(0, 1);
    for (const word of new Set([...ends, ...ofId])) getOrInsert(byWord, word, () => []).push(route);
  }
  const isInAPath = new Map<number, boolean>();
  const findPart = (token: number) => {
    const isFound = index.runsOf(token).some((run) => byWord.has(run));
    isInAPath.set(tokens.hashOf(token), isFound);
    return isFound;
  };
  const namesAPart = (token: number) => token !== NO_TOKEN && (isInAPath.get(tokens.hashOf(token)) ?? findPart(token));
  const hasBareCalls = index.files.map(({ path }) => syntaxOf(path).hasBareCalls);
  // In any language a method may be handed on without a call, as to a paginator.
  const mayOmitParentheses = hasBareCalls.map((has, file) => has || index.namingVendor.has(file));
  const similar = once(() => new SimilarRoutes(routes));
  const matchesByChain = new Map<string, Match[]>();

  const calls: Call[] = [];
  const unknown: number[] = [];
  for (let token = 0; token < tokens.count; token += 1) {
    if (!tokens.is(token, CALL | MEMBER)) continue;
    const file = tokens.fileOf(token);
    const hasParentheses = tokens.is(token, CALL);
    if (!hasParentheses && (tokens.is(token, QUOTED) || !mayOmitParentheses[file])) continue;
    const receiver = tokens.receiverOf(token);
    const mayBeUnusual = hasParentheses && receiver !== NO_TOKEN && index.namingVendor.has(file);
    if (!mayBeUnusual && !namesAPart(token) && !namesAPart(receiver)) continue;

    // A key in quotes, as in `rows["orders"].get()`, is no receiver. In an interpolation the whole call is in quotes.
    const isReceiver = (at: number) => at !== NO_TOKEN && (!tokens.is(at, QUOTED) || tokens.is(token, QUOTED));
    const before: number[] = [];
    for (let at = receiver; isReceiver(at) && before.length < LONGEST_CHAIN; at = tokens.receiverOf(at))
      before.push(at);
    // A method of the application's own, such as `this.getIssues`, has no receiver that is an SDK's.
    const receivers = before
      .filter((each) => !/^(?:this|self)$/.test(index.textOf(each)))
      .map((each) => index.wordsOf(each));
    const isOnClient = receivers.some((words) => words.some((word) => CLIENTS.has(word)));
    const isOnSdk = isOnClient || receivers.some((words) => index.vendorNames.includes(words.join('')));
    const isTrusted = isOnClient || index.namingVendor.has(file);
    const hasEmptyParentheses = tokens.is(token, WITHOUT_ARGUMENTS);
    const key = [
      hasParentheses,
      hasEmptyParentheses,
      isTrusted,
      ...[token, ...before].map((each) => tokens.hashOf(each)),
    ].join();
    const matches = getOrInsert(matchesByChain, key, () => {
      const candidates = [token, ...before.slice(0, 1)]
        .flatMap((each) => index.runsOf(each))
        .flatMap((run) => byWord.get(run) ?? []);
      const chain = {
        method: index.wordsOf(token),
        receivers,
        hasParentheses,
        hasEmptyParentheses,
        isOnSdk,
        isPlural: index.textOf(token).endsWith('s'),
      };
      const named = routesNamedBy(chain, [...new Set(candidates)]);
      // A call that is missed hides every change to its operation, so one on the vendor's objects gets the nearest ones.
      const isOnVendor = isOnSdk || namesAPart(receiver);
      if (
        !hasParentheses ||
        !isTrusted ||
        !isOnVendor ||
        named.some(({ isWhole, words }) => isWhole && words + 1 >= chain.method.length)
      )
        return named;
      return [...named, ...routesResembling(chain, similar()).map((route) => ({ route, words: 1, isWhole: false }))];
    });
    if (matches.length === 0 && mayBeUnusual && isOnSdk && (namesAPart(token) || namesAPart(receiver)))
      unknown.push(token);
    // `billing.customers.create` has the shape of an SDK's call, and `customer.save` has not.
    const isOnCollection = () => receivers.length > 1 && index.textOf(receiver).endsWith('s');
    for (const { route, words, isWhole } of matches) {
      const isSure = isTrusted || (words > 1 && isWhole && receivers.length > 0);
      const isLikely = index.namingVendor.size === 0 || ((isWhole || words > 1) && isOnCollection());
      // Where calls have parentheses, a name without them is mostly an attribute.
      const isAttribute = !hasParentheses && !hasBareCalls[file] && !isOnSdk && !isWhole;
      if ((isSure || isLikely) && !isAttribute)
        calls.push({ subject: route.subject, file, offset: tokens.startOf(token), isSure });
    }
  }
  return { calls, unknown };
}
