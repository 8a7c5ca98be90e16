import { getOrInsert } from '../../collections/maps.ts';
import type { CodePlace, SourceFile } from '../../model/usage.ts';
import { syntaxOf } from './languages.ts';
import { Lexer, type Literal } from './lexer.ts';
import { FIELD, hashOf, MEMBER, spellingOf, Tokens } from './tokens.ts';
import { runsOf, singularWordsOf, spelledOut } from './words.ts';

/** Words of a title or a host that many vendors share. */
const NOT_A_NAME = new Set(
  'api apis rest restful web http https www com org net dev app apps the and for public open spec specification service services server platform reference cloud example localhost mcp tools'.split(
    ' ',
  ),
);
const SHORTEST_NAME = 3;
const CHARACTERS_PER_TOKEN = 6;
/** Accessors such as `getTotal` name the field `total`. */
const ACCESSORS = ['get', 'set', 'is', 'has', 'with', 'add', 'put'];

/** A host tells the vendor's name best. Without one, it is the title's first word that says anything. */
function vendorNamesIn(titlesAndHosts: readonly string[]): string[] {
  const isName = (word: string) => word.length >= SHORTEST_NAME && !NOT_A_NAME.has(word);
  return titlesAndHosts.flatMap((text) => {
    const host = /^(?:\w+:\/\/)?([\w{}.-]+\.[a-z]+)(?:[:/]|$)/i.exec(text)?.[1];
    const words = (host ?? text).toLowerCase().split(/[^a-z]+/);
    if (!host) return text.includes('/') && !text.includes(' ') ? [] : (words.find(isName) ?? []);
    return words.slice(0, -1).findLast(isName) ?? [];
  });
}

/** An application's source files, searchable by name in any letter case. Files are known by their position. */
export class CodeIndex {
  readonly files: readonly SourceFile[];
  readonly tokens: Tokens;
  readonly literals: Literal[][] = [];
  readonly vendorNames: readonly string[];
  /** The files whose path or code has the vendor's name. */
  readonly namingVendor = new Set<number>();
  /** Those among them whose path has it. */
  readonly namedAfterVendor = new Set<number>();
  /** Where each file's tokens start. */
  readonly #firstTokens: number[] = [];
  readonly #fields = new Map<string, Map<number, number[]>>();
  readonly #wordsByText = new Map<string, string[]>();
  readonly #runsByHash = new Map<number, string[]>();
  readonly #lineStarts = new Map<number, number[]>();

  constructor(files: readonly SourceFile[], vendor: readonly string[]) {
    this.files = files;
    this.tokens = new Tokens(files.reduce((sum, { text }) => sum + text.length, 0) / CHARACTERS_PER_TOKEN);
    this.vendorNames = [...new Set(vendorNamesIn(vendor))];
    const vendorName = new RegExp(this.vendorNames.join('|') || '(?!)', 'i');
    files.forEach(({ path, text }, file) => {
      this.#firstTokens.push(this.tokens.count);
      this.literals.push(new Lexer(text, file, syntaxOf(path), this.tokens).literals);
      // The second test leaves out a name that is only in a comment.
      const isInCode = () =>
        vendorName.test(text) && this.tokensOf(file).some((token) => vendorName.test(this.textOf(token)));
      if (vendorName.test(path)) this.namedAfterVendor.add(file);
      if (this.namedAfterVendor.has(file) || isInCode()) this.namingVendor.add(file);
    });
  }

  tokensOf(file: number): number[] {
    const first = this.#firstTokens[file] ?? 0;
    const count = (this.#firstTokens[file + 1] ?? this.tokens.count) - first;
    return Array.from({ length: count }, (_, index) => first + index);
  }

  textOf(token: number): string {
    const { tokens } = this;
    return this.files[tokens.fileOf(token)]?.text.slice(tokens.startOf(token), tokens.endOf(token)) ?? '';
  }

  /** A token's words, in the singular. */
  wordsOf(token: number): string[] {
    return getOrInsert(this.#wordsByText, this.textOf(token), () => singularWordsOf(this.textOf(token)));
  }

  runsOf(token: number): string[] {
    return getOrInsert(this.#runsByHash, this.tokens.hashOf(token), () => runsOf(this.wordsOf(token)));
  }

  /** The tokens that spell a name in any letter case, and have one of the flags. */
  named(name: string, flags?: number): number[] {
    const spelling = spellingOf(name);
    if (spelling === '') return [];
    const found = this.tokens.withHash(hashOf(spelling));
    return flags === undefined ? found : found.filter((token) => this.tokens.is(token, flags));
  }

  /** By file, the tokens that could be a field of that name. */
  fields(name: string): ReadonlyMap<number, readonly number[]> {
    return getOrInsert(this.#fields, name, () => {
      const byFile = new Map<number, number[]>();
      const spellings = [...new Set([spellingOf(name), spelledOut(name)])];
      const accessors = spellings.flatMap((spelling) =>
        ACCESSORS.flatMap((prefix) => this.named(prefix + spelling, MEMBER)),
      );
      for (const token of [...spellings.flatMap((spelling) => this.named(spelling, FIELD)), ...accessors])
        getOrInsert(byFile, this.tokens.fileOf(token), () => []).push(token);
      return byFile;
    });
  }

  placeAt(file: number, offset: number): CodePlace {
    const { path = '', text = '' } = this.files[file] ?? {};
    const starts = getOrInsert(this.#lineStarts, file, () => [...text.matchAll(/\n/g)].map(({ index }) => index));
    const line = starts.findIndex((lineEnd) => lineEnd >= offset);
    return { file: path, line: (line === -1 ? starts.length : line) + 1 };
  }

  placeOf(token: number): CodePlace {
    return this.placeAt(this.tokens.fileOf(token), this.tokens.startOf(token));
  }
}
