import {
  Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Scalar,
  visit,
} from 'yaml';
import { getOrInsert } from '../collections/maps.ts';
import { InputError, messageOf } from '../model/errors.ts';
import { type Json, jsonEqual } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { decodeText, refuseLeftovers } from '../text/decode.ts';
import { refuseExpansion } from '../text/expansion.ts';
import { didYouMean } from '../text/similarity.ts';
import { splicedYaml } from './yaml-splices.ts';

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

/** A fleet's account files are read again at each change of one of them, so the content of small files is remembered. */
const SMALL_CHARACTERS = 2000;
const MOST_REMEMBERED = 200_000;
const contents = new Map<string, string>();

interface Parsed {
  document: Document;
  lines: LineCounter;
}

function parse(text: string, name: string): Parsed {
  // The parser's time grows with the square of the depth.
  if (TOO_DEEP.test(text)) throw new InputError(`${name} is nested more than ${LIMITS.depth} levels deep`);
  const [written, lines] = [text.split(/\r\n?|\n/), new LineCounter()];
  const document = parseDocument(written.join('\n'), { lineCounter: lines, merge: true, prettyErrors: false });
  const [error] = document.errors;
  if (!error) return { document, lines };
  refuseLeftovers(text, name);
  const { line } = lines.linePos(error.pos[0]);
  const needsQuotes = /[{[].*(?<!["'])\$\{|:\s+(?:\*|\{\{)/.test(written[line - 1] ?? '');
  const advice = needsQuotes ? '. Put quotes around a value that holds ${…} or starts with * or {{' : '';
  throw new InputError(`${name}, line ${line}: not valid YAML: ${HINTS[error.code] ?? error.message}${advice}`);
}

/** A number that would lose digits, such as the version `1.10` or a long id, becomes text. */
function keepDigits(node: Scalar): void {
  if (typeof node.value === 'number' && node.source !== undefined && `${node.value}` !== node.source)
    node.value = node.source;
}

/** As JSON text. */
function contentOf({ document, lines }: Parsed, name: string): string {
  const anchors = new Set<string>();
  visit(document, {
    Value: (_, node) => {
      if (node.anchor !== undefined) anchors.add(node.anchor);
      if (isScalar(node)) keepDigits(node);
    },
    Alias: (_, { source, range }) => {
      if (anchors.has(source)) return;
      const { line } = lines.linePos(range?.[0] ?? 0);
      throw new InputError(
        `${name}, line ${line}: *${source} names no anchor before it.${didYouMean(source, anchors)}`,
      );
    },
  });
  let shared: Json;
  try {
    shared = document.toJS({ maxAliasCount: -1 }) ?? {};
  } catch (error) {
    throw new InputError(`${name}: not valid YAML: ${messageOf(error)}`);
  }
  refuseExpansion(shared, name, LIMITS);
  return JSON.stringify(shared);
}

/** A YAML file that people edit: it knows the line of each key, and keeps its comments when it is changed. */
export class YamlFile {
  readonly name: string;
  readonly #text: string;
  #parsed: Parsed | undefined;

  constructor(name: string, bytes: Uint8Array) {
    this.name = name;
    this.#text = decodeText(bytes, name);
  }

  get document(): Document {
    return this.#opened().document;
  }

  /** The content, with any changes to the document. */
  get value(): Json {
    const [parsed, text, { name }] = [this.#parsed, this.#text, this];
    if (parsed) return JSON.parse(contentOf({ ...parsed, document: parsed.document.clone() }, name));
    const read = () => contentOf(parse(text, name), name);
    if (contents.size > MOST_REMEMBERED) contents.clear();
    return JSON.parse(text.length < SMALL_CHARACTERS ? getOrInsert(contents, text, read) : read());
  }

  #opened(): Parsed {
    this.#parsed ??= parse(this.#text, this.name);
    return this.#parsed;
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
    return { line: this.#opened().lines.linePos(offset).line, depth };
  }

  /** One value with its comments, as a document of its own. Undefined where it has an alias, or an anchor that others may use. */
  textAt(path: KeyPath): string | undefined {
    const node = this.document.getIn(path, true);
    if (!isNode(node)) return undefined;
    const part = new Document();
    part.contents = node;
    const copy = part.clone();
    let isShared = false;
    visit(copy, {
      Node: (_, inner) => {
        isShared ||= isAlias(inner) || inner.anchor !== undefined;
        if (isScalar(inner)) keepDigits(inner);
      },
    });
    return isShared ? undefined : copy.toString({ lineWidth: 0 });
  }

  /** The whole content with its comments, to put into another file. */
  asNewNode(): unknown {
    const copy = this.document.clone();
    visit(copy, {
      Node: (_, node) => {
        delete node.range;
        if (isScalar(node)) keepDigits(node);
      },
    });
    const { contents: root, commentBefore, comment } = copy;
    if (root && commentBefore) root.commentBefore = [commentBefore, root.commentBefore ?? []].flat().join('\n');
    if (root && comment) root.comment = comment;
    return root;
  }

  /** The text with the changes to the document, and every other byte as it was. */
  toString(): string {
    const text = this.#editedInPlace() ?? this.#rewritten();
    return this.#text.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
  }

  #editedInPlace(): string | undefined {
    const { document, name } = this;
    const original = this.#text.replace(/\r\n?/g, '\n');
    try {
      const text = splicedYaml(original, parse(original, name).document, document);
      return text !== undefined && jsonEqual(new YamlFile(name, Buffer.from(text)).value, this.value)
        ? text
        : undefined;
    } catch {
      return undefined;
    }
  }

  /** In the library's layout, for an edit that cannot be made in place. Numbers keep all their digits. */
  #rewritten(): string {
    const copy = this.document.clone();
    visit(copy, { Scalar: (_, node) => keepDigits(node) });
    return copy.toString({ lineWidth: 0 });
  }
}
