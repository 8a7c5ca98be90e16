import { parseFeed } from 'feedsmith';
import { InputError } from '../model/errors.ts';
import type { Sighting } from '../model/notice.ts';
import { sha256 } from '../text/stringify.ts';
import { shorten } from '../text/visible.ts';
import { DEPRECATION_WORDING, datesInProse, successorInProse, tellingPart } from './prose.ts';

interface Entry {
  id?: string;
  title?: string;
  link?: string;
  body?: string;
  tags: (string | undefined)[];
}

/** A feed's entries by hash, each with what it announces, if anything. */
export type FeedReading = { entry: string; sightings: Sighting[] }[];

const MOST_ENTRIES = 1000;
const MOST_CHARACTERS = 20_000;
const MOST_MENTIONS = 20;
const BREAKING = /\bbreaking[- ]changes?\b|^\W*breaking\b|\bbackwards?[- ]incompatible\b/im;
const REASSURANCE =
  /\b(?:no|not an?|non|without(?: any)?|not any)[- ](?:breaking[- ]changes?|deprecations?)\b|\b(?:not|no longer)(?: being)? deprecated\b|\bun-?deprecated\b/gi;
const ENTITIES: Record<string, string> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  nbsp: ' ',
  '#39': "'",
  '#123': '{',
  '#125': '}',
};

function entriesOf(text: string): Entry[] {
  const { format, feed } = parseFeed(text);
  if (format === 'atom') {
    return (feed.entries ?? []).map(({ id, title, links, content, summary, categories = [] }) => ({
      id,
      title: title?.value,
      link: (links?.find(({ rel = 'alternate' }) => rel === 'alternate') ?? links?.[0])?.href,
      body: content?.value ?? summary?.value,
      tags: categories.map(({ term }) => term),
    }));
  }
  if (format === 'json') {
    return (feed.items ?? []).map((item) => ({
      ...item,
      link: item.url,
      body: item.content_text ?? item.content_html ?? item.summary,
      tags: item.tags ?? [],
    }));
  }
  if (format === 'rdf')
    return (feed.items ?? []).map(({ title, link, description }) => ({ title, link, body: description, tags: [] }));
  return (feed.items ?? []).map(({ guid, title, link, content, description, categories = [] }) => ({
    id: guid?.value,
    title,
    link,
    body: content?.encoded ?? description,
    tags: categories.map(({ name }) => name),
  }));
}

/** For reading only: the result is still shown as text. */
function withoutMarkup(html: string): string {
  return html
    .slice(0, MOST_CHARACTERS)
    .replace(/<\/(?:p|li|h\d|div|tr)>|<br\s*\/?>/gi, '\n')
    .replace(/<\/?code>/gi, '`')
    .replace(/<[^<>]*>/g, '')
    .replace(/&(#?\w{1,6});/g, (whole, name: string) =>
      Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] ?? whole) : whole,
    );
}

const templateOf = (path: string) => path.replace(/\{[^}]*\}|(?<=\/):\w+/g, '{}').replace(/[/.]+$/, '');

/** The subjects that a text names: an operation by its path, anything else by a name that is no ordinary word. */
function mentionedIn(text: string, subjects: readonly string[]): string[] {
  const calls = [...text.matchAll(/(?:\b(GET|PUT|POST|PATCH|DELETE)\s+`?)?(?<![\w/])(\/[\w{}:./-]+)/g)].map(
    ([, method, path = '']) => ({ method, path: templateOf(path) }),
  );
  const words = new Set(text.match(/[\w.-]*\w/g));
  return subjects.filter((subject) => {
    const [, method, path] = /^([A-Z]+) (\/.*)$/.exec(subject) ?? [];
    if (path !== undefined) {
      const wanted = templateOf(path);
      return calls.some(
        (call) =>
          (call.method ?? method) === method &&
          [call.path, call.path.replace(/^(?:\/api)?\/v[\d.]+/, '')].includes(wanted),
      );
    }
    const name = subject.replace(/^(?:WEBHOOK |\w+[.:])/, '');
    const isDistinct = (word: string) => /[_.-]|[a-z][A-Z]/.test(word) && words.has(word);
    return isDistinct(subject) || isDistinct(name) || text.includes(`\`${name}\``) || text.includes(`/${name}`);
  });
}

function sightingsOf(
  entry: string,
  { title = '', link, body = '', tags }: Entry,
  subjects: readonly string[],
): Sighting[] {
  const heading = shorten(withoutMarkup(title).trim(), 200);
  const text = `${heading}\n${withoutMarkup(body)}`;
  const claims = `${text}\n${tags.join('\n')}`.replace(REASSURANCE, '');
  if (!DEPRECATION_WORDING.test(claims) && !BREAKING.test(claims)) return [];
  const telling = tellingPart(text);
  const successor = successorInProse(telling, new Set(subjects));
  // What an entry recommends is not what it retires.
  const retired = (successor === undefined ? text : text.replaceAll(successor, '')).replace(/https?:\/\/[^/\s]+/g, ' ');
  const mentioned = mentionedIn(retired, subjects).slice(0, MOST_MENTIONS);
  const links = link !== undefined && /^https?:\/\//.test(link) ? [link] : [];
  const facts = {
    origin: 'feed' as const,
    title: heading,
    ...datesInProse(telling || text),
    successor,
    links,
    evidence: [shorten(telling || heading, 500)],
  };
  if (mentioned.length === 0) return [{ ...facts, key: `feed ${entry}`, subjects: [] }];
  return mentioned.map((subject) => ({ ...facts, key: `feed ${entry} ${subject}`, subjects: [subject] }));
}

/** Reads an RSS, Atom or JSON feed for entries that announce a deprecation or a breaking change. */
export function readFeed(text: string, subjects: readonly string[]): FeedReading {
  let entries: Entry[];
  try {
    entries = entriesOf(text);
  } catch {
    throw new InputError('it is not an RSS, Atom or JSON feed');
  }
  return entries.slice(0, MOST_ENTRIES).map((each) => {
    const entry = sha256(each.id ?? each.link ?? each.title ?? each.body ?? '').slice(0, 16);
    return { entry, sightings: sightingsOf(entry, each, subjects) };
  });
}
