import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { InputError, messageOf } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { decodeText, refuseLeftovers } from '../text/decode.ts';
import { refuseExpansion } from '../text/expansion.ts';
import { didYouMean } from '../text/similarity.ts';

export type KeyPath = readonly (string | number)[];

export const formatKeyPath = (path: KeyPath): string =>
  path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`))
    .join('')
    .slice(1);

/** Our own files are small, and each alias is copied out. */
const LIMITS = { ...DEFAULT_LIMITS, documentMegabytes: 64 };
const TOO_DEEP = new RegExp(`(?:[[{][^[\\]{}]*){${LIMITS.depth}}`);

const HINTS: Record<string, string> = {
  DUPLICATE_KEY: 'a key is repeated',
  TAB_AS_INDENT: 'YAML is indented with spaces, not tabs',
};

/** A YAML file that people edit: it knows the line of each key, and keeps its comments when it is changed. */
export class YamlFile {
  readonly name: string;
  readonly document: Document;
  readonly #lines = new LineCounter();
  readonly #usesCrlf: boolean;

  constructor(name: string, bytes: Uint8Array) {
    this.name = name;
    const text = decodeText(bytes, name);
    this.#usesCrlf = text.includes('\r\n');
    // The parser's time grows with the square of the depth.
    if (TOO_DEEP.test(text)) throw new InputError(`${name} is nested more than ${LIMITS.depth} levels deep`);
    const lines = text.split(/\r\n?|\n/);
    this.document = parseDocument(lines.join('\n'), { lineCounter: this.#lines, merge: true, prettyErrors: false });
    const [error] = this.document.errors;
    if (error) {
      refuseLeftovers(text, name);
      const { line } = this.#lines.linePos(error.pos[0]);
      const needsQuotes = /[{[].*(?<!["'])\$\{|:\s+(?:\*|\{\{)/.test(lines[line - 1] ?? '');
      const advice = needsQuotes ? '. Put quotes around a value that holds ${…} or starts with * or {{' : '';
      throw new InputError(`${name}, line ${line}: not valid YAML: ${HINTS[error.code] ?? error.message}${advice}`);
    }
  }

  /** The content. A number that would lose digits, such as the version `1.10` or a long id, stays text. */
  get value(): Json {
    const copy = this.document.clone();
    const anchors = new Set<string | undefined>();
    visit(copy, {
      Value: (_, node) => {
        anchors.add(node.anchor);
        if (
          isScalar(node) &&
          typeof node.value === 'number' &&
          node.source !== undefined &&
          `${node.value}` !== node.source
        )
          node.value = node.source;
      },
      Alias: (_, { source, range }) => {
        if (!anchors.has(source))
          throw new InputError(
            `${this.name}, line ${this.#lines.linePos(range?.[0] ?? 0).line}: *${source} names no anchor before it.${didYouMean(
              source,
              [...anchors].filter((name) => name !== undefined),
            )}`,
          );
      },
    });
    let shared: Json;
    try {
      shared = copy.toJS({ maxAliasCount: -1 }) ?? {};
    } catch (error) {
      throw new InputError(`${this.name}: not valid YAML: ${messageOf(error)}`);
    }
    refuseExpansion(shared, this.name, LIMITS);
    return JSON.parse(JSON.stringify(shared));
  }

  /** The line of a key, or of its nearest ancestor that is written down; and how many of its keys were found. */
  locate(path: KeyPath): { line: number; depth: number } {
    let node: unknown = this.document.contents;
    let [offset, depth] = [0, 0];
    for (const key of path) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === `${key}`)
        : undefined;
      const marker: unknown = isSeq(node) ? node.items[Number(key)] : pair?.key;
      if (!isNode(marker)) break;
      [offset, depth] = [marker.range?.[0] ?? offset, depth + 1];
      node = pair ? pair.value : marker;
    }
    return { line: this.#lines.linePos(offset).line, depth };
  }

  toString(): string {
    const text = this.document.toString({ lineWidth: 0 });
    return this.#usesCrlf ? text.replaceAll('\n', '\r\n') : text;
  }
}
