import { getOrInsert, groupBy } from '../../collections/maps.ts';
import { type CodePlace, distinctPlaces, MOST_PLACES } from '../../model/usage.ts';
import { wordsOf } from '../../text/similarity.ts';
import type { ObjectType, Value } from '../declarations.ts';
import type { CodeIndex } from './index.ts';
import { FIELD, MEMBER, NO_TOKEN, QUOTED, spellingOf } from './tokens.ts';
import { nounOf, runsOf, singularWordsOf } from './words.ts';

const MOST_IN_ENVELOPE = 4;
const MOST_IN_PAGE = 8;
/** The rank of a use that only its own name speaks for. A lower rank is more telling. */
const WEAKEST = 3;
const PAGING = /more|next|cursor|total|count|page|paging|offset|limit|meta|link/i;

/** Where the objects of one type may be handled. */
export interface Context {
  files: Iterable<number>;
  /** What a variable that holds one would be called, as `nounOf` gives it. */
  nouns: readonly string[];
  /** A call gives or takes it directly. */
  isTop: boolean;
}

interface Findings {
  isSearched: boolean;
  files: Set<number>;
  nouns: Set<string>;
  isTop: boolean;
  /** By field: its tokens, each with how telling it is. */
  tokens: Map<string, Map<number, number>>;
  /** The fields that an SDK reads on the caller's behalf. */
  implied: Set<string>;
}

const holdersIn = (object: ObjectType) => object.fieldNames.filter((field) => object.field(field).objects.length > 0);

/** One page of a list: few fields, among them the records and something about paging. */
function isPage(object: ObjectType): boolean {
  const { fieldNames } = object;
  if (fieldNames.length > MOST_IN_PAGE || fieldNames.includes('id') || !fieldNames.some((field) => PAGING.test(field)))
    return false;
  return holdersIn(object).some((field) => object.field(field).isList);
}

/**
 * The fields that hold an envelope's content. SDKs unwrap a page of a list, and often a whole response, so code reads
 * the records without ever naming the field that they came in.
 */
function wrappedIn(object: ObjectType, isTop: boolean): string[] {
  const { fieldNames } = object;
  const isEnvelope = isTop && fieldNames.length <= MOST_IN_ENVELOPE && !fieldNames.includes('id');
  return isEnvelope || isPage(object) ? holdersIn(object) : [];
}

/**
 * Finds which fields of which objects code uses. A name alone is no evidence: `type` counts as an invoice's field in a file
 * that fetches invoices or is named after them, on a variable called `invoice`, or where the field that holds the invoice
 * is used. A name of several words counts anywhere. Each object is searched once, however many paths lead to it.
 */
export class FieldSearch {
  readonly #index: CodeIndex;
  /** The files that name the vendor or call it. */
  readonly #related: ReadonlySet<number>;
  readonly #found = new Map<ObjectType, Findings>();
  readonly #pending: [ObjectType, Context][] = [];
  readonly #filesByNoun = new Map<string, number[]>();
  readonly #members = new Map<number, [spelling: string, token: number][]>();

  constructor(index: CodeIndex, related: ReadonlySet<number>) {
    this.#index = index;
    this.#related = related;
    index.files.forEach(({ path }, file) => {
      for (const run of new Set(runsOf(singularWordsOf(path.split('/').slice(-2).join(' ')))))
        getOrInsert(this.#filesByNoun, run, () => []).push(file);
    });
  }

  /** The files whose name or folder has the noun in it. */
  filesNamedAfter(noun: string): readonly number[] {
    return this.#filesByNoun.get(noun) ?? [];
  }

  search(value: Value, context: Context): void {
    this.#enqueue(value, context);
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) this.#searchObject(...next);
  }

  /** Where each used field of an object is used, the most telling place first. A field that only an SDK reads has no places. */
  usedIn(object: ObjectType): Map<string, number[]> {
    const { tokens = [], implied = [] } = this.#found.get(object) ?? {};
    const used = new Map([...implied].map((field): [string, number[]] => [field, []]));
    const isOthers = (token: number) => Number(!this.#index.namedAfterVendor.has(this.#index.tokens.fileOf(token)));
    for (const [field, ranks] of tokens) {
      const ranked = [...ranks].sort(
        ([a, rankOfA], [b, rankOfB]) => rankOfA - rankOfB || isOthers(a) - isOthers(b) || a - b,
      );
      used.set(
        field,
        ranked.map(([token]) => token),
      );
    }
    return used;
  }

  /** The first place in each file comes before the second in any, so that a cut list still names most files. */
  placesOf(tokens: readonly number[]): CodePlace[] {
    const firsts = groupBy(tokens, (token) => this.#index.tokens.fileOf(token)).flatMap((inFile) => inFile.slice(0, 1));
    return distinctPlaces(
      [...new Set([...firsts, ...tokens])].slice(0, MOST_PLACES).map((token) => this.#index.placeOf(token)),
    );
  }

  /** Where code names one of an enum's values: in a file that uses the field, or anywhere if the value is several words. */
  valuesNamed(field: string, values: readonly string[], uses: readonly number[]): number[] {
    const index = this.#index;
    const { tokens } = index;
    const files = new Set(uses.map((token) => tokens.fileOf(token)));
    const isConstant = (token: number) =>
      tokens.is(token, QUOTED) || (tokens.is(token, MEMBER) && /^[A-Z]/.test(index.textOf(token)));
    const literal = values.flatMap((value) =>
      index.named(value, FIELD).filter((token) => {
        const isNear = files.has(tokens.fileOf(token));
        return wordsOf(value).length > 1 ? isNear || isConstant(token) : isNear && isConstant(token);
      }),
    );
    // Typed SDKs have a constant for each value, such as `InvoiceStatusPaid`.
    const endings = values.map((value) => spellingOf(field + value));
    const constants = [...files].filter((file) => this.#related.has(file)).flatMap((file) => this.#membersOf(file));
    const typed = constants
      .filter(([spelling]) => endings.some((ending) => spelling.endsWith(ending)))
      .map(([, token]) => token);
    return [...literal, ...typed].sort(
      (a, b) => Number(files.has(tokens.fileOf(b))) - Number(files.has(tokens.fileOf(a))),
    );
  }

  #membersOf(file: number): [spelling: string, token: number][] {
    const index = this.#index;
    return getOrInsert(this.#members, file, () =>
      index
        .tokensOf(file)
        .filter((token) => index.tokens.is(token, MEMBER) && /^[A-Z]/.test(index.textOf(token)))
        .map((token) => [spellingOf(index.textOf(token)), token]),
    );
  }

  #enqueue(value: Value, context: Context): void {
    for (const object of [...value.objects, ...(value.entries?.objects ?? [])]) this.#pending.push([object, context]);
  }

  #searchObject(object: ObjectType, context: Context): void {
    const found = this.#findingsOf(object);
    const isFirst = !found.isSearched;
    found.isSearched = true;
    const isNewlyTop = context.isTop && !found.isTop;
    const ownNouns = object.name === undefined ? [] : [nounOf(object.name)];
    const nouns = [...context.nouns, ...ownNouns].filter((noun) => !found.nouns.has(noun));
    const topNouns = isNewlyTop ? [...found.nouns, ...nouns] : nouns;
    const named = new Set(context.isTop ? topNouns.flatMap((noun) => this.filesNamedAfter(noun)) : []);
    const files = new Set([...context.files, ...named].filter((file) => !found.files.has(file) || named.has(file)));
    if (!isFirst && !isNewlyTop && files.size + nouns.length === 0) return;
    for (const file of files) found.files.add(file);
    for (const noun of nouns) found.nouns.add(noun);
    found.isTop ||= context.isTop;

    const wrapped = wrappedIn(object, context.isTop);
    if (context.isTop && isPage(object)) this.#implyPaging(object);
    for (const field of object.fieldNames) {
      const isTelling = isFirst && wordsOf(field).length > 1;
      const usedIn = new Set<number>();
      for (const [file, tokens] of this.#index.fields(field)) {
        const rankOfFile = [named.has(file), files.has(file), isTelling].indexOf(true) + 1;
        const isRelated = isNewlyTop && this.#related.has(file);
        for (const token of tokens) {
          const isMemberNearby = isRelated && this.#index.tokens.is(token, MEMBER | QUOTED);
          const isOnNoun = this.#hasReceiver(token, nouns);
          if (!isOnNoun && !isMemberNearby && rankOfFile === 0) continue;
          const rank = isOnNoun ? 0 : rankOfFile || WEAKEST;
          const ranks = getOrInsert(found.tokens, field, () => new Map());
          ranks.set(token, Math.min(rank, ranks.get(token) ?? rank));
          usedIn.add(file);
        }
      }
      if (wrapped.includes(field)) {
        found.implied.add(field);
        this.#enqueue(object.field(field), {
          files: [...files, ...usedIn],
          nouns: [...context.nouns, nounOf(field)],
          isTop: context.isTop && isNewlyTop,
        });
      } else if (usedIn.size > 0)
        this.#enqueue(object.field(field), { files: usedIn, nouns: [nounOf(field)], isTop: false });
    }
  }

  #hasReceiver(token: number, nouns: readonly string[]): boolean {
    const receiver = this.#index.tokens.receiverOf(token);
    return receiver !== NO_TOKEN && nouns.length > 0 && this.#index.runsOf(receiver).some((run) => nouns.includes(run));
  }

  /** An SDK follows a list's pages by itself, so it reads the page's own fields, and those of its cursor. */
  #implyPaging(page: ObjectType): void {
    const cursors = page.fieldNames
      .filter((field) => PAGING.test(field) && !page.field(field).isList)
      .flatMap((field) => page.field(field).objects);
    for (const object of [page, ...cursors])
      for (const field of object.fieldNames) this.#findingsOf(object).implied.add(field);
  }

  #findingsOf(object: ObjectType): Findings {
    return getOrInsert(
      this.#found,
      object,
      (): Findings => ({
        isSearched: false,
        files: new Set(),
        nouns: new Set(),
        isTop: false,
        tokens: new Map(),
        implied: new Set(),
      }),
    );
  }
}
