import { getOrInsert } from '../../collections/maps.ts';
import type { CodeIndex } from './index.ts';
import type { Literal } from './lexer.ts';
import { best, type Call, isBaseSegment, type Route, withoutFormat } from './routes.ts';

const LONGEST_URL = 400;
/** What is interpolated into a string, in the notations of most languages. */
const PLACEHOLDER = /[$#]?\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}|\\\([^)]*\)|%[\w(][\w)]*|\$[\w>-]+|<\w+>|(?<=\/):\w+/g;
/** `accounts(7)` is another spelling of `accounts/7`. */
const ODATA_KEY = /(?<=\/\w+|^\w+(?=\([^()/]*\)\/))\([^()/]+\)(?=[/?]|$)/g;
const VERB = /(?<![a-z])(get|post|put|patch|delete)|(Get|Post|Put|Patch|Delete|GET|POST|PUT|PATCH|DELETE)/g;
const METHOD_OPTION = /(?:method|-X|--request)\W{1,6}(?:\w+\.)?(get|post|put|patch|delete)\b/i;
/** What comes before a URL on its line: a client, a call such as `post(`, or a method as an argument, such as `:get`. */
const REQUEST = /\b(?:client|api|http|request)\w*\W|\b(?:post|patch)\(|[:."'](?:get|post|put|patch|delete)["']?,/i;
const OPTIONS_LENGTH = 200;
/** A URL in a shell script or a workflow often has no quotes. */
const BARE_URL = /(?<=^|\s)(?:https?:\/\/|\$\{?\w+\}?\/|\/?[\w{}$-]+\/)[^\s"'`\\]+/gm;
const SCRIPT = /\.(?:sh|bash|zsh|ya?ml|ps1|http|env|properties|toml|ini)$|^[^.]*$/;

/** A URL as code builds it, with `*` for what is not written out. Strings that are joined on one line are one URL. */
function templateAt(text: string, literals: readonly Literal[], index: number): string {
  let template = '';
  for (let at = index; ; at += 1) {
    const { start = 0, end = 0 } = literals[at] ?? {};
    template += text.slice(start, end);
    const between = text.slice(end + 1, Math.min(end + LONGEST_URL, (literals[at + 1]?.start ?? Infinity) - 1));
    if (!/^ *(?:\+|\.(?= |\$)|<>|~)/.test(between)) return template;
    template += '*';
    if (!/^[^,;\n]*(?:\+|\.|<>|~) *$/.test(between)) return template;
  }
}

function segmentsOf(template: string): string[] {
  const url = template
    .replace(PLACEHOLDER, '*')
    .replace(/^[A-Z]+ +/, '')
    .replace(ODATA_KEY, '/*');
  if (/^(?:\.|~|@)|\s/.test(url.replace(/[?#].*/s, ''))) return [];
  return url
    .replace(/^\w+:\/\/|[?#].*/gs, '')
    .split('/')
    .filter(Boolean);
}

/** How well a URL's end fits a route's: the number of equal segments, and whether the whole route was there. */
function fit(route: Route, written: readonly string[]): { equal: number; isWhole: boolean } | undefined {
  let equal = 0;
  let left = written.length;
  let wanted = route.segments.length;
  for (; left > 0 && wanted > 0; left -= 1, wanted -= 1) {
    const segment = written[left - 1] ?? '';
    const expected = route.segments[wanted - 1];
    // A variable at the start may hold any number of segments.
    if (left === 1 && segment === '*' && wanted > 1) break;
    if (expected === undefined) {
      // One variable may hold two parameters, such as `owner/name`.
      const [fixed, other] = route.segments.slice(Math.max(0, wanted - 3), wanted - 1);
      if (segment === '*' && wanted > 2 && other === undefined && fixed !== undefined && fixed === written[left - 2])
        wanted -= 1;
      continue;
    }
    if (withoutFormat(segment.replace(/^\*|\*$/g, '')) !== expected) return undefined;
    equal += 1;
  }
  // One equal segment after others that mean nothing here is more likely a file's path or another site's.
  const isAfterBase = written.slice(0, left).every((segment) => /[*.]/.test(segment) || isBaseSegment(segment));
  return equal > 1 || (equal === 1 && isAfterBase) ? { equal, isWhole: wanted === 0 } : undefined;
}

/** The methods that are named around a URL. With none, any may be meant. */
function methodsAround(text: string, start: number, end: number): string[] {
  const before = text.slice(text.lastIndexOf('\n', start) + 1, start + 'DELETE'.length);
  const verbs = [...before.matchAll(VERB)].map(([verb]) => verb);
  const option = METHOD_OPTION.exec(text.slice(end, end + OPTIONS_LENGTH).split(/;|\n\s*\n/)[0] ?? '')?.[1];
  return [...verbs, option ?? []].flat().map((verb) => verb.toUpperCase());
}

/** The calls that code makes by writing out a URL, or the end of one. */
export function callsByUrl(index: CodeIndex, routes: readonly Route[]): Call[] {
  const byLastName = new Map<string, Route[]>();
  for (const route of routes) getOrInsert(byLastName, route.segments.findLast(Boolean) ?? '', () => []).push(route);

  const callsAt = (file: number, template: string, { start, end }: Literal, text: string): Call[] => {
    const segments = segmentsOf(template);
    const candidates = new Set(
      segments.flatMap((segment) => byLastName.get(withoutFormat(segment.replaceAll('*', ''))) ?? []),
    );
    if (candidates.size === 0) return [];
    // A trailing slash may be followed by an id that is added elsewhere.
    const readings = template.endsWith('/') ? [segments, [...segments, '*']] : [segments];
    const fitsOf = (reading: readonly string[]) =>
      [...candidates].flatMap((route) => {
        const found = fit(route, reading);
        return found ? { route, ...found } : [];
      });
    const exact = readings.flatMap(fitsOf);
    // The last parameter may have slashes in it, as the path of a file or of a branch does.
    const shortened = () => [1, 2, 3].flatMap((cut) => fitsOf(segments.slice(0, -cut)));
    const fitting = exact.length > 0 ? exact : shortened().filter(({ route, equal }) => route.isItem && equal > 1);
    const namesVendor = index.namingVendor.has(file);
    // A bare word is a URL only where it is spelled like a method, as in `chat.postMessage`, or is given to a request.
    const methods = methodsAround(text, start, end);
    const isRequested = REQUEST.test(text.slice(text.lastIndexOf('\n', start) + 1, start));
    const isUrl = /[/.?]/.test(template) || (namesVendor && isRequested);
    const chosen = best(fitting, ({ equal, isWhole }) => 2 * equal + Number(isWhole)).filter(
      ({ equal, isWhole }) => isUrl && (isWhole || equal > 1 || namesVendor),
    );
    const withMethod = chosen.filter(({ route }) => methods.includes(route.method));
    return (withMethod.length > 0 ? withMethod : chosen).map(({ route }) => ({
      subject: route.subject,
      file,
      offset: start,
      isSure: true,
    }));
  };

  return index.files.flatMap(({ path, text }, file) => {
    const literals = index.literals[file] ?? [];
    const quoted = literals.flatMap((literal, position) => {
      if (literal.end - literal.start > LONGEST_URL) return [];
      const content = text.slice(literal.start, literal.end);
      if (!content.includes('/') && !byLastName.has(content.replace(/\?.*/s, '').toLowerCase())) return [];
      return callsAt(file, templateAt(text, literals, position), literal, text);
    });
    const bare = SCRIPT.test(path) ? [...text.matchAll(BARE_URL)] : [];
    const isComment = (at: number) => /(?:^|\s)#/.test(text.slice(text.lastIndexOf('\n', at) + 1, at));
    return [
      ...quoted,
      ...bare.flatMap(({ 0: url, index: start }) =>
        isComment(start) ? [] : callsAt(file, url, { start, end: start + url.length }, text),
      ),
    ];
  });
}
