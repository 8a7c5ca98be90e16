import { getOrInsert } from '../../../collections/maps.ts';
import type { Json } from '../../../model/json.ts';
import { leftOf, parse, type Span, type Syntax, spanOf, textOf } from '../../impact/syntax.ts';
import { type PairText, pairsFrom } from './pairs.ts';

export interface Pair extends PairText {
  /** Undefined where the key is computed; the spans of `key` and `value` then mean nothing. */
  name: string | undefined;
  holds: Built[];
  /** The value, where it is a constructor and nothing else, so that pairs can move in and out of it. */
  inner: Constructor | undefined;
}

/** It spans what is between the braces. */
export interface Constructor extends Span {
  pairs: Pair[];
}

export interface Literal extends Span {
  literal: Json;
}

/** One thing that an expression may give, alone or as the elements of a list. An object has several parts if merged. */
export type Built = { parts: Constructor[]; open: boolean } | Literal | { computed: true };

type Variables = ReadonlyMap<string, { node: Syntax; variables: Variables } | undefined>;

const COMPUTED: Built[] = [{ computed: true }];
const MOST_DEPTH = 200;
const isDecorated = (node: Syntax) => Boolean(node.group ?? node.predicate ?? node.stages);

class Analysis {
  readonly #source: string;
  readonly #constructors = new Map<Syntax, Constructor>();
  readonly #open = new Set<Syntax>();

  constructor(source: string) {
    this.#source = source;
  }

  visit(node: Syntax | undefined, variables: Variables): Built[] {
    if (!node) return [];
    if (this.#open.has(node) || this.#open.size > MOST_DEPTH || this.#isReadBack(node)) return COMPUTED;
    this.#open.add(node);
    const built = node.group ? this.#object(node.group, node.group.lhs, variables) : this.#give(node, variables);
    this.#open.delete(node);
    return [...new Set(built)];
  }

  /** Where the mapping reads what it built, renaming a key would silently break the reader. */
  #isReadBack(node: Syntax): boolean {
    const filters = [...(node.predicate ?? []), ...(node.stages ?? [])];
    if (filters.some(({ expr }) => expr?.type !== 'number')) return true;
    if (node.type !== 'variable') return false;
    const [before = '', ...afters] = this.#source.split(`$${textOf(node)}`);
    return afters.some((after, at) => /^\s*[.[^{]/.test(after) || /\$lookup\(\s*$/.test(afters[at - 1] ?? before));
  }

  #give(node: Syntax, variables: Variables): Built[] {
    switch (node.type) {
      case 'string':
        return [{ ...spanOf(node, this.#source), literal: textOf(node) }];
      case 'number':
      case 'value':
        return this.#plainLiteral(node);
      case 'unary':
        if (Array.isArray(node.lhs)) return this.#object(node, node.lhs, variables);
        return node.expressions?.flatMap((element) => this.visit(element, variables)) ?? COMPUTED;
      case 'condition':
        return [node.then, node.else].flatMap((branch) => this.visit(branch, variables));
      case 'path':
        return this.visit(node.steps?.at(-1), variables);
      case 'block': {
        let inner = variables;
        for (const { type, rhs, lhs } of node.expressions ?? [])
          if (type === 'bind' && rhs && !Array.isArray(lhs))
            inner = new Map([...inner, [textOf(lhs), { node: rhs, variables: inner }]]);
        return this.visit(node.expressions?.at(-1), inner);
      }
      case 'variable': {
        const bound = variables.get(textOf(node));
        // A bound literal may have other uses, so only what it builds is followed.
        const built = bound ? this.visit(bound.node, bound.variables) : COMPUTED;
        return built.flatMap((each) => ('literal' in each ? COMPUTED : each));
      }
      case 'lambda':
        return node.thunk ? this.visit(node.body, variables) : COMPUTED;
      case 'function':
        return this.#call(node.procedure, node.arguments ?? [], variables);
      case 'apply': {
        const [input, called] = [leftOf(node), node.rhs];
        if (!input || called?.type !== 'function') return COMPUTED;
        return this.#call(called.procedure, [input, ...(called.arguments ?? [])], variables);
      }
      default:
        return COMPUTED;
    }
  }

  #plainLiteral({ value, position: end = 0 }: Syntax): Built[] {
    const literal = typeof value === 'number' || typeof value === 'boolean' ? value : null;
    const text = `${literal}`;
    return this.#source.endsWith(text, end) ? [{ start: end - text.length, end, literal }] : COMPUTED;
  }

  #object(node: Partial<Syntax>, written: [Syntax, Syntax][], variables: Variables): Built[] {
    const part = getOrInsert(this.#constructors, written[0]?.[0] ?? { type: 'empty' }, () => {
      const start = node.position ?? 0;
      const texts = pairsFrom(this.#source, start);
      const pairs = written.flatMap(([key, value], index): Pair[] => {
        const text = texts[index];
        if (!text || texts.length !== written.length) return [];
        const isNamed = key.type === 'string' && key.position === text.key.end;
        const holds = this.visit(value, variables);
        const isBare = value.type === 'unary' && Array.isArray(value.lhs) && !isDecorated(value);
        const [first] = holds;
        const inner = isBare && first && 'parts' in first ? first.parts[0] : undefined;
        return [{ ...text, name: isNamed ? textOf(key) : undefined, holds, inner }];
      });
      return { start, end: pairs.at(-1)?.end ?? start, pairs };
    });
    return [{ parts: [part], open: part.pairs.filter(({ name }) => name !== undefined).length < written.length }];
  }

  #call(procedure: Syntax | undefined, operands: Syntax[], variables: Variables): Built[] {
    const name = textOf(procedure);
    if (variables.has(name) || procedure?.type === 'lambda') return this.#result(procedure, variables);
    if (name === 'map') return this.#result(operands[1], variables);
    if (name === 'append') return operands.flatMap((operand) => this.visit(operand, variables));
    if (name !== 'merge') return COMPUTED;
    const merged = this.visit(operands[0], variables);
    const parts = merged.flatMap((each) => ('parts' in each ? each.parts : []));
    return [{ parts, open: merged.some((each) => !('parts' in each) || each.open) }];
  }

  #result(called: Syntax | undefined, outer: Variables): Built[] {
    const { node, variables } = (called?.type === 'variable' && outer.get(textOf(called))) || {
      node: called,
      variables: outer,
    };
    if (node?.type !== 'lambda') return COMPUTED;
    const parameters = (node.arguments ?? []).map((parameter) => [textOf(parameter), undefined] as const);
    return this.visit(node.body, new Map([...variables, ...parameters]));
  }
}

/** What a mapping builds, as far as its text shows. */
export const builtBy = (source: string): Built[] => new Analysis(source).visit(parse(source), new Map());
