/** It follows `.`, `->` or `::`. */
export const MEMBER = 1;
/** It stands where a field's name can: as a member, a key, a keyword argument, a symbol or a quoted word. */
export const FIELD = 2;
/** A parenthesis follows it. */
export const CALL = 4;
/** It is in a string, or is a symbol such as `:paid`. */
export const QUOTED = 8;
/** `()` follows it. */
export const WITHOUT_ARGUMENTS = 16;

export const NO_TOKEN = -1;

// The columns of a token's row. `NEXT` is the token before it in its bucket of the hash table.
const START = 0;
const END = 1;
const FILE = 2;
const FLAGS = 3;
const RECEIVER = 4;
const HASH = 5;
const NEXT = 6;
const WIDTH = 7;
const BUCKETS = 2 ** 18;

export const HASH_SEED = 0x811c9dc5 | 0;
export const hashStep = (hash: number, code: number): number => Math.imul(hash ^ code, 0x01000193);

/** The same for `receipt_url`, `receiptUrl`, `ReceiptURL` and `receipt-url`. */
export const spellingOf = (name: string): string => name.toLowerCase().replace(/[^a-z\d\u0080-\uffff]/g, '');

export function hashOf(spelling: string): number {
  let hash = HASH_SEED;
  for (let at = 0; at < spelling.length; at += 1) hash = hashStep(hash, spelling.charCodeAt(at));
  return hash;
}

/**
 * Every name in some source files. A token is a number, and its facts are columns of one typed array, because a large
 * repository has millions of them and an object for each would cost many times the reading of the files.
 */
export class Tokens {
  count = 0;
  #rows: Int32Array;
  readonly #newestInBucket = new Int32Array(BUCKETS).fill(NO_TOKEN);

  /** Room for all tokens at the start saves copying them. The system lends the memory only as it is used. */
  constructor(expected = 0) {
    this.#rows = new Int32Array(WIDTH * Math.max(2 ** 14, Math.ceil(expected)));
  }

  add(file: number, start: number, end: number, hash: number, flags: number, receiver: number): number {
    const row = this.count * WIDTH;
    if (row === this.#rows.length) {
      const larger = new Int32Array(2 * row);
      larger.set(this.#rows);
      this.#rows = larger;
    }
    const rows = this.#rows;
    const bucket = hash & (BUCKETS - 1);
    rows[row + START] = start;
    rows[row + END] = end;
    rows[row + FILE] = file;
    rows[row + FLAGS] = flags;
    rows[row + RECEIVER] = receiver;
    rows[row + HASH] = hash;
    rows[row + NEXT] = this.#newestInBucket[bucket] ?? NO_TOKEN;
    this.#newestInBucket[bucket] = this.count;
    return this.count++;
  }

  /** The tokens with that hash, in the order of the files. */
  withHash(hash: number): number[] {
    const found: number[] = [];
    for (
      let token = this.#newestInBucket[hash & (BUCKETS - 1)] ?? NO_TOKEN;
      token !== NO_TOKEN;
      token = this.#cell(token, NEXT)
    )
      if (this.hashOf(token) === hash) found.push(token);
    return found.reverse();
  }

  fileOf(token: number): number {
    return this.#cell(token, FILE);
  }

  startOf(token: number): number {
    return this.#cell(token, START);
  }

  endOf(token: number): number {
    return this.#cell(token, END);
  }

  hashOf(token: number): number {
    return this.#cell(token, HASH);
  }

  is(token: number, flags: number): boolean {
    return (this.#cell(token, FLAGS) & flags) !== 0;
  }

  /** The name before it in a chain: `orders` for `total` in `orders[0].total`, `orders(id).total` and `orders["total"]`. */
  receiverOf(token: number): number {
    return this.#cell(token, RECEIVER);
  }

  #cell(token: number, column: number): number {
    return this.#rows[token * WIDTH + column] ?? NO_TOKEN;
  }
}
