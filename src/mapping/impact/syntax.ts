import { InputError } from '../../model/errors.ts';
import { compile } from '../evaluate.ts';

/** The parts of JSONata's syntax tree that are used here; its own typings leave most of them out. */
export interface Syntax {
  type: string;
  value?: unknown;
  /** Where the token ends. */
  position?: number;
  steps?: Syntax[];
  stages?: Syntax[];
  predicate?: Syntax[];
  expr?: Syntax;
  group?: { lhs: [Syntax, Syntax][] };
  focus?: string;
  keepArray?: boolean;
  index?: unknown;
  terms?: { expression: Syntax }[];
  expression?: Syntax;
  expressions?: Syntax[];
  lhs?: Syntax | [Syntax, Syntax][];
  rhs?: Syntax;
  condition?: Syntax;
  then?: Syntax;
  else?: Syntax;
  procedure?: Syntax;
  arguments?: Syntax[];
  body?: Syntax;
  pattern?: Syntax;
  update?: Syntax;
  delete?: Syntax;
  thunk?: boolean;
}

export interface Span {
  start: number;
  end: number;
}

const isSyntax = (tree: unknown): tree is Syntax => typeof tree === 'object' && tree !== null && 'type' in tree;

export function parse(source: string): Syntax {
  const tree: unknown = compile(source).ast();
  return isSyntax(tree) ? tree : { type: 'value' };
}

export function parses(source: string): boolean {
  try {
    compile(source);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export const textOf = (node: Syntax | undefined) => (typeof node?.value === 'string' ? node.value : '');

export const leftOf = (node: Syntax) => (Array.isArray(node.lhs) ? undefined : node.lhs);

/** Where a name, a variable or a string stands in the source. */
export function spanOf(node: Syntax, source: string): Span {
  const end = node.position ?? 0;
  const quote = source.charAt(end - 1);
  if (node.type === 'variable') return { start: end - textOf(node).length - 1, end };
  if (!'`"\''.includes(quote)) return { start: end - textOf(node).length, end };
  let start = source.lastIndexOf(quote, end - 2);
  while (quote !== '`' && source[start - 1] === '\\') start = source.lastIndexOf(quote, start - 1);
  return { start, end };
}

const KEYWORDS = new Set(['and', 'or', 'in', 'true', 'false', 'null', 'function']);

/** A vendor's key as a step. Whatever it holds, it stays a name. */
export function writeName(name: string): string {
  if (/^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name)) return name;
  return name.includes('`') ? `$lookup($, ${JSON.stringify(name)})` : `\`${name}\``;
}

export interface Splice extends Span {
  text: string;
}

export const spliced = (source: string, splices: readonly Splice[]): string =>
  splices
    .toSorted((a, b) => b.start - a.start)
    .reduce((result, { start, end, text }) => result.slice(0, start) + text + result.slice(end), source);
