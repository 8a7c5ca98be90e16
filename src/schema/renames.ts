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
  textWords: Set<string>;
  memberSet: Set<string>;
}

const STOP_WORDS = new Set(
  'a an and are as at be by for from if in is it its of on or that the this to when whether which will with'.split(' '),
);
const OPPOSITES = [
  'min max|minimum maximum|start end|first last|from to|before after|old new|in out|input output|source target',
  'add remove|create delete|create update|update delete|get set|get delete|get update|get create|read write',
  'open close|enable disable|enabled disabled|include exclude|created updated|back forward|next previous|start stop',
].flatMap((row) => row.split('|').map((pair) => pair.split(' ')));

/** How much better than the runner-up a match must be. */
const MARGIN = 0.1;
const MOST_PAIRS = 250_000;

const stem = (word: string) => (word.length > 3 ? word.replace(/(?<!s)s$/, '') : word);

function profile(candidate: Candidate): Profile {
  const words = wordsOf(candidate.name);
  const text = wordsOf(candidate.description ?? '').filter((word) => !STOP_WORDS.has(word));
  return {
    ...candidate,
    spelling: words.join('') || candidate.name,
    nameWords: new Set(words.map(stem)),
    textWords: new Set(text.map(stem)),
    memberSet: new Set(candidate.members),
  };
}

function areOpposites(a: Profile, b: Profile): boolean {
  const onlyIn = (x: Profile, y: Profile, word = '') => x.nameWords.has(word) && !y.nameWords.has(word);
  return OPPOSITES.some(([x, y]) => (onlyIn(a, b, x) && onlyIn(b, a, y)) || (onlyIn(a, b, y) && onlyIn(b, a, x)));
}

const SUCCESSOR =
  /\b(?:use|renamed to|replaced (?:by|with)|superseded by|in favou?r of)\s+(?:the\s+)?[`'"]?([\w./{}-]*[\w}])/gi;

/** Whether the old description retires its subject in favour of the new name. */
function pointsTo(before: Profile, after: Profile): boolean {
  const text = before.description ?? '';
  if (!/deprecat|renamed|replaced|superseded/i.test(text)) return false;
  return [...text.matchAll(SUCCESSOR)].some((match) => match[1] === after.name);
}

const contained = (a: Set<string>, b: Set<string>) => countShared(a, b) / Math.max(1, Math.min(a.size, b.size));

/** A score for ranking, and whether the evidence would be enough if nothing else came close. */
function judge(before: Profile, after: Profile): { score: number; convincing: boolean } {
  const sameKey = before.key !== undefined && before.key === after.key;
  if (sameKey || before.spelling === after.spelling || pointsTo(before, after)) return { score: 4, convincing: true };
  if (before.kind !== after.kind || areOpposites(before, after)) return { score: 0, convincing: false };
  const name = overlap(before.nameWords, after.nameWords);
  const text = overlap(before.textWords, after.textWords);
  const members = overlap(before.memberSet, after.memberSet);
  const textLength = Math.min(before.textWords.size, after.textWords.size);
  const sharedMembers = countShared(before.memberSet, after.memberSet);
  const nameExtended = contained(before.nameWords, after.nameWords) === 1;
  const textExtended = textLength >= 4 && contained(before.textWords, after.textWords) >= 0.9;
  const membersDisagree = sharedMembers === 0 && before.memberSet.size > 0 && after.memberSet.size > 0;
  if (before.needsText) return { score: name + text, convincing: text >= 0.95 && textLength >= 4 && name >= 0.5 };
  const convincing =
    (text === 1 && textLength >= 2) ||
    ((text >= 0.8 || textExtended) && textLength >= 4 && (name > 0 || !membersDisagree)) ||
    (nameExtended && name >= 0.5 && (text >= 0.4 || members >= 0.5 || textLength === 0)) ||
    (name >= 0.4 && text >= 0.6 && !membersDisagree) ||
    (sharedMembers >= 2 && members >= 0.6 && (name >= 0.4 || text >= 0.5)) ||
    (sharedMembers >= 4 && members === 1);
  return { score: name + text + members, convincing };
}

/** Pairs what went with what came, old name to new, only where each is clearly the other's best match. */
export function findRenames(removed: readonly Candidate[], added: readonly Candidate[]): Map<string, string> {
  const renames = new Map<string, string>();
  if (removed.length === 0 || added.length === 0 || removed.length * added.length > MOST_PAIRS) return renames;
  const newProfiles = added.map(profile);
  let pairs = removed
    .map(profile)
    .flatMap((before) => newProfiles.map((after) => ({ before, after, ...judge(before, after) })))
    .filter((pair) => pair.score > 0)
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
