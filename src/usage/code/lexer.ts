import { getOrInsert } from '../../collections/maps.ts';
import type { Syntax } from './languages.ts';
import {
  CALL,
  FIELD,
  HASH_SEED,
  hashOf,
  hashStep,
  MEMBER,
  NO_TOKEN,
  QUOTED,
  spellingOf,
  type Tokens,
  WITHOUT_ARGUMENTS,
} from './tokens.ts';

/** The inside of a string in a source file. */
export interface Literal {
  start: number;
  end: number;
}

const codeOf = (character: string) => character.charCodeAt(0);

const CODE_UNITS = 2 ** 16;

/** Gives 0 outside the text. Reading past a string's end, or a table's, would put the whole scan on a slower path. */
const codeAt = (text: string, at: number) => (at >= 0 && at < text.length ? text.charCodeAt(at) : 0);

function tableOf(characters: string): Uint8Array {
  const table = new Uint8Array(CODE_UNITS);
  for (const character of characters) table[codeOf(character)] = 1;
  return table;
}

/** By character code: a letter's lower case, a digit or `_` itself, and 0 for what is no part of a name. */
const IN_NAME = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  return /\w/.test(character) ? codeOf(character.toLowerCase()) : 0;
});
const QUOTES = tableOf('"\'`');
const OPENERS = tableOf('([');
const CLOSERS = tableOf(')]');
/** Right after one of these, a name is a key, a symbol, an attribute or a query parameter. */
const BEFORE_FIELD = tableOf('"\'`:@?&[{');
const AFTER_FIELD = tableOf(':=?');
/** A name between these is shorthand for a key, as in `{ id, total }`. */
const BEFORE_SHORTHAND = tableOf('{,');
const AFTER_SHORTHAND = tableOf(',}');
/** A comment mark counts only after one of these, which keeps `http://`, `a#b` and `dir/*` out. */
const BEFORE_COMMENT = tableOf(' \t\n\r;,(){}[]=');
const SPACE = codeOf(' ');
const NEWLINE = codeOf('\n');
const BACKSLASH = codeOf('\\');
const UNDERSCORE = codeOf('_');
const DOLLAR = codeOf('$');
const DOT = codeOf('.');
const COLON = codeOf(':');
const DASH = codeOf('-');
const GREATER = codeOf('>');
const PARENTHESIS = codeOf('(');
const CLOSING_PARENTHESIS = codeOf(')');
const LESS = codeOf('<');
const BRACKET = codeOf('[');
const BRACE = codeOf('{');
const CLOSING_BRACE = codeOf('}');

/** A string that is one name with punctuation in it, such as `invoice.paid` or `x-request-id`. */
const COMPOUND_NAME = /^\w+(?:[-./:+]+\w+)+$/;
const LONGEST_COMPOUND_NAME = 100;
const LONGEST_INTERPOLATION = 2000;
const HEREDOC = /<<[<~-]? ?(["']?)([A-Z_]{2,})\1[^\n]*\n/y;

const commentStarts = new Map<Syntax, Uint8Array>();

/** Finds the names and strings in one file, and passes over its comments. It knows no grammar, so it reads any language. */
export class Lexer {
  readonly literals: Literal[] = [];
  readonly #text: string;
  readonly #file: number;
  readonly #syntax: Syntax;
  readonly #tokens: Tokens;
  readonly #commentStarts: Uint8Array;

  constructor(text: string, file: number, syntax: Syntax, tokens: Tokens) {
    this.#text = text;
    this.#file = file;
    this.#syntax = syntax;
    this.#tokens = tokens;
    this.#commentStarts = getOrInsert(commentStarts, syntax, () =>
      tableOf([...syntax.lineComments, syntax.blockComment?.[0] ?? ''].map((mark) => mark.charAt(0)).join('')),
    );
    this.#scan(0, text.length, false, NO_TOKEN);
  }

  /** A string is scanned too, for what is interpolated into it. Gives the last name, which a following member belongs to. */
  #scan(from: number, to: number, isQuoted: boolean, indexed: number): number {
    const text = this.#text;
    const beforeBrackets: number[] = [];
    let last = indexed;
    let previous = from - 1;
    let braces = 0;
    for (let at = from; at < to; ) {
      const code = text.charCodeAt(at);
      if (code <= SPACE) {
        at += 1;
        continue;
      }
      let end = at + 1;
      if (code > 127 || IN_NAME[code] !== 0) {
        last = this.#addName(at, to, previous, last, isQuoted, braces > 0);
        end = this.#tokens.endOf(last);
      } else if (code === BACKSLASH && isQuoted) end += 1;
      else if (OPENERS[code]) beforeBrackets.push(last);
      else if (CLOSERS[code]) {
        const before = beforeBrackets.pop() ?? NO_TOKEN;
        // After `["key"]` the chain goes on from the key, and after any other bracket from what came before it.
        if (code === CLOSING_PARENTHESIS || !QUOTES[codeAt(text, previous)]) last = before;
      } else if (code === BRACE) braces += 1;
      else if (code === CLOSING_BRACE) braces -= 1;
      else if (!isQuoted) {
        const afterComment = this.#commentStarts[code] ? this.#skipComment(at) : at;
        if (afterComment > at) {
          at = afterComment;
          continue;
        }
        const literal = this.#literalAt(at, code);
        if (literal) {
          const isKey = codeAt(text, previous) === BRACKET;
          if (!this.#isDocstring(at, literal)) last = this.#addLiteral(literal, isKey ? last : NO_TOKEN);
          end = literal.after;
        }
      }
      previous = end - 1;
      at = end;
    }
    return last;
  }

  #addName(
    start: number,
    limit: number,
    previous: number,
    last: number,
    isQuoted: boolean,
    isInBraces: boolean,
  ): number {
    const text = this.#text;
    let hash = HASH_SEED;
    let end = start;
    for (; end < limit; end += 1) {
      const code = text.charCodeAt(end);
      const lower = code > 127 ? codeOf(text.charAt(end).toLowerCase()) : (IN_NAME[code] ?? 0);
      if (lower === 0) break;
      if (lower !== UNDERSCORE) hash = hashStep(hash, lower);
    }
    let following = end;
    while (following < limit && text.charCodeAt(following) <= SPACE) following += 1;
    const next = codeAt(text, following);
    const mark = codeAt(text, previous);
    const markBefore = codeAt(text, previous - 1);
    const isAdjacent = previous === start - 1;

    const isAfterDot = mark === DOT && markBefore !== DOT && (isAdjacent || !isQuoted);
    const isMember =
      isAfterDot || (mark === GREATER && markBefore === DASH && isAdjacent) || (mark === COLON && markBefore === COLON);
    // The first word of a sentence in quotes is no key.
    const startsSentence = isQuoted && following > end && (next > 127 || IN_NAME[next] !== 0);
    const isKey = isAdjacent && BEFORE_FIELD[mark] === 1 && !startsSentence;
    const isShorthand = isInBraces && BEFORE_SHORTHAND[mark] === 1 && AFTER_SHORTHAND[next] === 1;
    const isBareField = this.#syntax.hasBareFields === true && !isQuoted;
    let flags = isMember || isBareField ? MEMBER | FIELD : 0;
    if (isKey || isShorthand || AFTER_FIELD[next] === 1) flags |= FIELD;
    if (next === PARENTHESIS)
      flags |= codeAt(text, following + 1) === CLOSING_PARENTHESIS ? CALL | WITHOUT_ARGUMENTS : CALL;
    if (isQuoted || (isKey && mark === COLON && !isMember)) flags |= QUOTED;
    const continuesChain = isMember || (isKey && (QUOTES[mark] === 1 || mark === COLON) && markBefore === BRACKET);
    return this.#tokens.add(this.#file, start, end, hash, flags, continuesChain ? last : NO_TOKEN);
  }

  #addLiteral({ start, end }: Literal, indexed: number): number {
    this.literals.push({ start, end });
    const first = this.#tokens.count;
    const last = this.#scan(start, end, true, indexed);
    if (this.#tokens.count - first < 2 || end - start > LONGEST_COMPOUND_NAME) return last;
    const whole = this.#text.slice(start, end);
    if (!COMPOUND_NAME.test(whole)) return last;
    return this.#tokens.add(this.#file, start, end, hashOf(spellingOf(whole)), FIELD | QUOTED, indexed);
  }

  #skipComment(at: number): number {
    const text = this.#text;
    if (at > 0 && !BEFORE_COMMENT[codeAt(text, at - 1)]) return at;
    const { lineComments, blockComment } = this.#syntax;
    if (blockComment && text.startsWith(blockComment[0], at)) {
      const close = text.indexOf(blockComment[1], at + blockComment[0].length);
      return close === -1 ? at : close + blockComment[1].length;
    }
    // `#{` starts an interpolation and `#[` an attribute.
    if (!lineComments.some((mark) => text.startsWith(mark, at)) || /^#[{[]/.test(text.slice(at, at + 2))) return at;
    const lineEnd = text.indexOf('\n', at);
    return lineEnd === -1 ? text.length : lineEnd;
  }

  /** A quote that is never closed, such as an apostrophe, starts no string. */
  #literalAt(at: number, code: number): (Literal & { after: number }) | undefined {
    const text = this.#text;
    if (code === LESS) return codeAt(text, at + 1) === code ? this.#heredocAt(at) : undefined;
    if (!QUOTES[code] || codeAt(text, at - 1) === BACKSLASH) return undefined;
    const long = this.#syntax.longQuotes.find((quote) => text.startsWith(quote, at));
    const length = long?.length ?? 1;
    for (let end = at + length; end < text.length; end += 1) {
      const inside = text.charCodeAt(end);
      if (inside === BACKSLASH) end += 1;
      else if (inside === DOLLAR && long === '`') end = this.#endOfInterpolation(end);
      else if (inside === NEWLINE && !long) return undefined;
      else if (inside === code && (!long || text.startsWith(long, end)))
        return { start: at + length, end, after: end + length };
    }
    return undefined;
  }

  /** The backticks of a template inside `${…}` do not end the one around it. Gives `at` itself where there is none. */
  #endOfInterpolation(at: number): number {
    const text = this.#text;
    if (codeAt(text, at + 1) !== BRACE) return at;
    let depth = 0;
    for (let end = at + 1; end < Math.min(text.length, at + LONGEST_INTERPOLATION); end += 1) {
      if (text.charCodeAt(end) === BRACE) depth += 1;
      else if (text.charCodeAt(end) === CLOSING_BRACE && --depth === 0) return end;
    }
    return at;
  }

  #heredocAt(at: number): (Literal & { after: number }) | undefined {
    HEREDOC.lastIndex = at;
    const [, , name] = HEREDOC.exec(this.#text) ?? [];
    if (name === undefined) return undefined;
    const start = HEREDOC.lastIndex;
    const close = new RegExp(`^[ \\t]*${name}\\b`, 'gm');
    close.lastIndex = start;
    const end = close.exec(this.#text)?.index;
    return end === undefined ? undefined : { start, end, after: close.lastIndex };
  }

  /** It stands alone as a statement: nothing before it on its line, and no open call or assignment on the line above. */
  #isDocstring(at: number, { start }: Literal): boolean {
    if (!this.#syntax.hasDocstrings || start - at < 3) return false;
    return /(?:^|[^\s(,=[\\])\s*\n[ \t]*$|^\s*$/.test(this.#text.slice(Math.max(0, at - 200), at));
  }
}
