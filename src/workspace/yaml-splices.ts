import {
  Document,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';

// The library writes a whole document in its own layout. To leave every other byte alone, only what differs between the
// document as it was read and as it is now is written, into the original text.

interface Splice {
  start: number;
  end: number;
  text: string;
}

type Collection = YAMLMap | YAMLSeq;

const textOf = (node: unknown): string => JSON.stringify(node) ?? '';

const identityOf = (item: unknown) => (isPair(item) ? textOf(item.key).replaceAll('"', '') : textOf(item));

function rendered(node: unknown, collectionStyle: 'any' | 'flow' = 'any'): string {
  const document = new Document();
  if (isNode(node)) document.contents = node;
  return document.toString({ lineWidth: 0, collectionStyle, verifyAliasOrder: false }).trimEnd();
}

class Splicer {
  readonly splices: Splice[] = [];
  readonly #text: string;
  /** A file that is JSON stays JSON. */
  readonly #isJson: boolean;

  constructor(text: string) {
    this.#text = text;
    this.#isJson = /^\s*\{\s*"/.test(text);
  }

  /** False where the node cannot be changed in place, so that the entry which holds it must be written anew. */
  change(before: unknown, after: unknown): boolean {
    if (!isCollection(before) && textOf(before) === textOf(after)) return true;
    if (isScalar(before) && isScalar(after)) {
      const [start, end] = this.#spanOf(before);
      const isPlain = !this.#isJson && /^"[A-Za-z][\w./:-]*\w"$/.test(textOf(after));
      const text = isPlain ? rendered(new Document().createNode(after.value)) : textOf(after);
      if (before.anchor !== undefined || start === end) return false;
      this.splices.push({ start, end, text });
      return true;
    }
    const isSameKind = (isMap(before) && isMap(after)) || (isSeq(before) && isSeq(after));
    // A node without a place in the text is new, and brings its own layout and comments.
    return (
      isSameKind &&
      isCollection(before) &&
      isCollection(after) &&
      after.range !== undefined &&
      this.#changeItems(before, after)
    );
  }

  #changeItems(before: Collection, after: Collection): boolean {
    const unmatched = new Set<unknown>(after.items);
    const successors = before.items.map((old) => {
      const same = [...unmatched].find((item) => identityOf(item) === identityOf(old));
      unmatched.delete(same);
      return same;
    });
    const last = successors.findLastIndex((each) => each !== undefined);
    if (last < 0) return before.items.length + after.items.length === 0;
    for (const [index, old] of before.items.entries()) {
      const now = successors[index];
      if (now === undefined) this.#remove(before, index, index > last);
      else if (isPair(old) && isPair(now) && !this.change(old.value, now.value)) {
        const [start, end] = this.#spanOf(old);
        this.splices.push({ start, end, text: this.#written(now, before, start) });
      }
    }
    const [start] = this.#spanOf(before.flow ? before.items[last] : before);
    const [, end] = this.#spanOf(before.items[last]);
    const at = before.flow ? end : this.#endOfLine(end);
    const isOnOwnLine = !before.flow || this.#text.slice(this.#startOfLine(start), start).trim() === '';
    const lead = `${before.flow ? ',' : ''}${isOnOwnLine ? `\n${this.#indentAt(start)}` : ' '}`;
    this.splices.push({
      start: at,
      end: at,
      text: [...unmatched].map((item) => lead + this.#written(item, before, start)).join(''),
    });
    return true;
  }

  #remove(holder: Collection, index: number, isAtEnd: boolean): void {
    const [start, end] = this.#spanOf(holder.items[index]);
    if (!holder.flow) this.splices.push({ start: this.#startOfLine(start) - 1, end: this.#endOfLine(end), text: '' });
    else if (isAtEnd) this.splices.push({ start: this.#spanOf(holder.items[index - 1])[1], end, text: '' });
    else this.splices.push({ start, end: this.#spanOf(holder.items[index + 1])[0], text: '' });
  }

  /** One entry of a collection, for the column that `start` is in. */
  #written(item: unknown, { flow }: Collection, start: number): string {
    if (this.#isJson) return isPair(item) ? `${JSON.stringify(identityOf(item))}: ${textOf(item.value)}` : textOf(item);
    const holder: Collection = new Document().createNode(isPair(item) ? {} : []);

    if (isMap(holder) && isPair(item)) holder.add(withoutOuterComments(item));
    else if (isSeq(holder)) holder.add(item);
    const text = flow ? rendered(holder, 'flow').slice(1, -1).trim() : rendered(holder);
    return text.replace(/\n(?!\n)/g, `\n${this.#indentAt(start)}`);
  }

  /** Up to its last character of content. */
  #spanOf(item: unknown): [number, number] {
    if (isPair(item)) {
      const [[start, afterKey], [valueStart, end]] = [this.#spanOf(item.key), this.#spanOf(item.value)];
      return [start, end > valueStart ? end : afterKey + 1];
    }
    const [start = 0, end = 0] = (isNode(item) && item.range) || [];
    const last = isCollection(item) && !item.flow ? item.items.at(-1) : undefined;
    return [start, last === undefined ? start + this.#text.slice(start, end).trimEnd().length : this.#spanOf(last)[1]];
  }

  #startOfLine(offset: number): number {
    return this.#text.lastIndexOf('\n', offset - 1) + 1;
  }

  #endOfLine(offset: number): number {
    const end = this.#text.indexOf('\n', offset);
    return end < 0 ? this.#text.length : end;
  }

  #indentAt(offset: number): string {
    return ' '.repeat(offset - this.#startOfLine(offset));
  }
}

/** The comments above a key and after its value are outside what is replaced. */
function withoutOuterComments(pair: Pair): Pair {
  const copy = pair.clone();
  if (isNode(copy.key)) Object.assign<Node, Partial<Node>>(copy.key, { commentBefore: null, spaceBefore: false });
  if (isNode(copy.value) && copy.value.range) copy.value.comment = null;
  return copy;
}

/** `text`, which `before` was read from, with the changes that led to `after`. The caller must check the result. */
export function splicedYaml(text: string, before: Document, after: Document): string | undefined {
  const splicer = new Splicer(text);
  if (!splicer.change(before.contents, after.contents)) return undefined;
  // Of two insertions at one place, the inner one was made first, and must come first.
  return splicer.splices
    .toReversed()
    .sort((a, b) => b.start - a.start || b.end - a.end)
    .reduce(
      (result, { start, end, text: inserted }) => result.slice(0, Math.max(0, start)) + inserted + result.slice(end),
      text,
    );
}
