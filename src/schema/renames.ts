import { countShared, overlap, wordsOf } from '../text/similarity.ts';

/** A field, tool or operation that one side has and the other lacks. */
export interface Candidate {
  name: string;
  /** An identifier that outlives a rename, such as an operation's id. */
  key?: string;
  description?: string;
  /** Candidates of different kinds (JSON types, HTTP methods) are the same thing only when just the case changed. */
  kind?: string;
  /** The names of what it holds or takes. */
  members: readonly string[];
  /** Set where similar names mean little, as with URL paths: only nearly the same description then counts. */
  needsText?: boolean;
}

interface Profile extends Candidate {
  spelling: string;
  nameWords: Set<string>;
  /** Worked out only for candidates whose names leave a doubt. */
  textWords: () => Set<string>;
  memberSet: Set<string>;
  /** The names that its description retires it in favour of. */
  successors: (string | undefined)[];
}

const STOP_WORDS = new Set(
  'a an and are as at be by for from if in is it its of on or that the this to when whether which will with'.split(' '),
);
/** Words that a name can gain or lose and mean the same. Any other, as in `token` and `refresh_token`, may not. */
const FILLERS = new Set(['id', 'is', 'has', 'num', 'at', 'on', 'get', 'the']);
const OPPOSITE_PAIRS = [
  'min max|minimum maximum|start end|first last|from to|before after|old new|in out|input output|source target',
  'add remove|create delete|create update|update delete|get set|get delete|get update|get create|read write',
  'open close|enable disable|enabled disabled|include exclude|created updated|back forward|next previous|start stop',
].flatMap((row) => row.split('|').map((pair) => pair.split(' ')));

const OPPOSITES = new Map(
  OPPOSITE_PAIRS.flat().map((word) => [word, OPPOSITE_PAIRS.filter((pair) => pair.includes(word)).flat()]),
);

/** How much better than the runner-up a match must be. */
const MARGIN = 0.1;
const MOST_PAIRS = 250_000;

/** A description says what a thing is in its opening; what follows is often boilerplate that many share. */
const READ_CHARACTERS = 400;
const BOILERPLATE =
  /\b(?:deprecated|do not use|internal use only|reserved for future use|optional|required|this field)\b/gi;
const SUCCESSOR =
  /\b(?:use|renamed to|replaced (?:by|with)|superseded by|in favou?r of)\s+(?:the\s+)?[`'"]?([\w./{}-]*[\w}])/gi;

const stem = (word: string) => (word.length > 3 ? word.replace(/(?<!s)s$/, '') : word);

function profile(candidate: Candidate): Profile {
  const words = wordsOf(candidate.name);
  const description = candidate.description ?? '';
  let textWords: Set<string> | undefined;
  const retires = /deprecat|renamed|replaced|superseded/i.test(description);
  return {
    ...candidate,
    spelling: words.join('') || candidate.name,
    nameWords: new Set(words.map(stem)),
    textWords: () =>
      (textWords ??= new Set(
        wordsOf(description.slice(0, READ_CHARACTERS).replace(BOILERPLATE, ''))
          .filter((word) => !STOP_WORDS.has(word))
          .map(stem),
      )),
    memberSet: new Set(candidate.members),
    successors: retires ? [...description.matchAll(SUCCESSOR)].map((match) => match[1]) : [],
  };
}

function areOpposites(a: Profile, b: Profile): boolean {
  const onlyIn = (x: Profile, y: Profile, word: string) => x.nameWords.has(word) && !y.nameWords.has(word);
  for (const word of a.nameWords) {
    if (OPPOSITES.get(word)?.some((other) => onlyIn(a, b, word) && onlyIn(b, a, other))) return true;
  }
  return false;
}

const contained = (a: Set<string>, b: Set<string>) => countShared(a, b) / Math.max(1, Math.min(a.size, b.size));

/**
 * A score for ranking, and whether the evidence would be enough if nothing else came close. A name that gained a filler is
 * enough only for the one thing of its kind that went and the one that came.
 */
function judge(
  before: Profile,
  after: Profile,
  isOnlyPair: boolean,
): { score: number; convincing: boolean } | undefined {
  const sameKey = before.key !== undefined && before.key === after.key;
  if (sameKey || before.spelling === after.spelling || before.successors.includes(after.name))
    return { score: 4, convincing: true };
  const name = before.kind === after.kind ? overlap(before.nameWords, after.nameWords) : -1;
  if (name < (before.needsText ? 0.5 : 0) || areOpposites(before, after)) return undefined;
  const [oldText, newText] = [before.textWords(), after.textWords()];
  const text = overlap(oldText, newText);
  const members = overlap(before.memberSet, after.memberSet);
  const textLength = Math.min(oldText.size, newText.size);
  const sharedMembers = countShared(before.memberSet, after.memberSet);
  const nameExtended = contained(before.nameWords, after.nameWords) === 1;
  const textExtended = textLength >= 4 && contained(oldText, newText) >= 0.9;
  const membersDisagree = sharedMembers === 0 && before.memberSet.size > 0 && after.memberSet.size > 0;
  if (before.needsText) return { score: name + text, convincing: text >= 0.95 && textLength >= 4 };
  const ownWords = [...before.nameWords, ...after.nameWords].filter(
    (word) => !before.nameWords.has(word) || !after.nameWords.has(word),
  );
  // `delete_user_avatar`, "Deletes a user avatar": a word that both name and text gained makes it another thing.
  const isMoreSpecific =
    nameExtended &&
    textLength < 4 &&
    ownWords.some((word) => !FILLERS.has(word) && oldText.has(word) !== newText.has(word));
  if (isMoreSpecific) return { score: name + text + members, convincing: false };
  const convincing =
    (text === 1 && textLength >= 2) ||
    ((text >= 0.8 || textExtended) && textLength >= 4 && (name > 0 || !membersDisagree)) ||
    (nameExtended && name >= 0.5 && text >= 0.4) ||
    (isOnlyPair && ownWords.every((word) => FILLERS.has(word))) ||
    (name >= 0.4 && text >= 0.6 && !membersDisagree) ||
    (sharedMembers >= 2 && members >= 0.6 && (name >= 0.4 || text >= 0.5)) ||
    (sharedMembers >= 4 && members === 1 && name + text > 0);
  return { score: name + text + members, convincing };
}

/** Pairs what went with what came, old name to new, only where each is clearly the other's best match. */
export function findRenames(removed: readonly Candidate[], added: readonly Candidate[]): Map<string, string> {
  const renames = new Map<string, string>();
  if (removed.length === 0 || added.length === 0 || removed.length * added.length > MOST_PAIRS) return renames;
  const newProfiles = added.map(profile);
  const isAlone = (one: Candidate, all: readonly Candidate[]) =>
    all.every((other) => other.name === one.name || other.kind !== one.kind);
  let pairs = removed
    .map(profile)
    .flatMap((before) => {
      const isOnlyPair = isAlone(before, removed) && added.filter(({ kind }) => kind === before.kind).length === 1;
      return newProfiles.flatMap((after) => {
        const verdict = judge(before, after, isOnlyPair);
        return verdict ? { before, after, ...verdict } : [];
      });
    })

    .sort((a, b) => b.score - a.score);
  for (const pair of pairs.filter((each) => each.convincing)) {
    if (!pairs.includes(pair)) continue;
    const competes = (other: typeof pair) => other.before === pair.before || other.after === pair.after;
    if (pairs.some((other) => other !== pair && competes(other) && other.score > pair.score - MARGIN)) continue;
    renames.set(pair.before.name, pair.after.name);
    pairs = pairs.filter((other) => !competes(other));
  }
  return renames;
}
