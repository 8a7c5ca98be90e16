import { groupBy } from '../../collections/maps.ts';
import {
  childOf,
  descendants,
  emptyField,
  type Field,
  isContainer,
  pathOf,
  type Selector,
  type Shape,
  WILDCARD,
} from '../shape/field.ts';
import {
  counted,
  entriesIn,
  fieldsIn,
  isBuilt,
  isSeveral,
  type Part,
  partsIn,
  type Scope,
  type Value,
} from './meanings.ts';
import type { Read, Reads, Use } from './read.ts';
import { type Run, runAt, type Test, testsIn } from './runs.ts';
import { leftOf, parse, type Syntax, spanOf, textOf } from './syntax.ts';

const VALUE: Use = { as: 'value' };
/** A list of one and its element are then the same. */
const ELEMENTS: Use = { as: 'elements' };
const DICTIONARY: Use = { as: 'dictionary' };
const EVAL = 'what $eval reads';
const MAX_CALL_DEPTH = 4;
const USES = new Map<string, Use>([
  ['toMillis', { as: 'instant' }],
  ['string', { as: 'text' }],
  ['number', { as: 'number' }],
  ['exists', { as: 'presence' }],
  ['count', { as: 'presence' }],
]);
const PASSING = new Set(['append', 'reverse', 'shuffle', 'distinct', 'filter', 'single', 'sort', 'merge']);
const ITERATING = new Set(['map', 'filter', 'single', 'sort', 'reduce']);
const SELECTING = new Set(['lookup', 'sift', 'each', 'eval']);
const KEYED = new Set(['keys', 'each']);
const FOLDING = new Set(['join', 'sum', 'min', 'max', 'average', 'map', 'filter', 'reduce']);
const TESTING = new Set(['exists', 'count', 'not', 'boolean', 'type']);

const isConstant = (node: Syntax | undefined): boolean =>
  node?.type === 'string' || (node?.type === 'binary' && isConstant(leftOf(node)) && isConstant(node.rhs));

const selectorOf = (list: Field, { names, value }: Test): Selector => ({ key: names.reduce(childOf, list), value });

const filtered = (value: Value, tests: readonly Test[]): Value =>
  value.map((meaning) => {
    if (!('field' in meaning) || !isContainer(meaning.field) || tests.length === 0) return meaning;
    const { field: list, filters = [] } = meaning;
    return { ...meaning, filters: [...filters, ...tests.map((test) => ({ list, ...selectorOf(list, test) }))] };
  });

/** Follows an expression over a shape instead of over data, through variables and into the functions it calls. */
class Analysis {
  readonly reads: Read[] = [];
  readonly unknown = new Set<string>();
  readonly whole = new Set<Field>();
  readonly passedOn = new Set<Field>();
  readonly iterated = new Set<Field>();
  readonly #source: string;
  readonly #shape: Shape;
  readonly #joined: ReadonlySet<number>;
  #depth = 0;

  constructor(source: string, shape: Shape, joined: ReadonlySet<number>) {
    this.#joined = joined;
    this.#source = source;
    this.#shape = shape;
  }

  /** Objects leave the analysis: with all that they hold, or for code that takes `some` of it. */
  passOn(value: Value, extent: 'all' | 'some' = 'all'): void {
    for (const meaning of value) {
      if ('built' in meaning) for (const held of meaning.built.values()) this.passOn(held, extent);
    }
    for (const field of fieldsIn(value).filter(isContainer)) {
      this.unknown.add(`${extent} of ${pathOf(field)}`);
      this.passedOn.add(field);
      if (extent === 'all') this.whole.add(field);
    }
  }

  visit(node: Syntax | undefined, scope: Scope, use: Use = VALUE): Value {
    if (!node) return [];
    const value = node.type === 'path' ? this.#path(node.steps ?? [], scope, use) : this.#path([node], scope, use);
    return node.type === 'path' && node.group
      ? this.#object(node.group.lhs, { ...scope, context: counted(value, true) })
      : value;
  }

  #path(steps: Syntax[], outer: Scope, use: Use): Value {
    const scope = steps.some(({ focus }) => focus) ? { ...outer, variables: new Map(outer.variables) } : { ...outer };
    let several = false;
    for (let at = 0; at < steps.length; ) {
      const head = steps[at];
      const start = head?.type === 'variable' ? this.#variable(textOf(head), scope) : scope.context;
      // The first name on an object that the mapping built is its own, and only the rest can be the vendor's.
      const run = runAt(steps, at, this.#source, start.some(isBuilt) ? 1 : Infinity, this.#joined);
      const first = at;
      at += run?.length ?? 1;
      const last = steps[at - 1] ?? { type: 'value' };
      const stepUse = at === steps.length ? use : ELEMENTS;
      const value = run
        ? this.#run(run, scope, stepUse)
        : this.#step(last, scope, first > 0 && last.type !== 'wildcard' ? VALUE : stepUse, steps[at]);
      several ||= isSeveral(value);
      if (last.focus) scope.variables.set(last.focus, counted(value, false));
      else scope.context = counted(value, false);
      const isPicked = run?.names.at(-1)?.pick !== undefined;
      for (const { expr } of isPicked ? [] : [...(last.stages ?? []), ...(last.predicate ?? [])]) {
        this.visit(expr, { ...scope, isInFilter: true });
        if (!last.focus) scope.context = filtered(scope.context, testsIn(expr));
      }
      if (last.group) scope.context = this.#object(last.group.lhs, { ...scope, context: counted(value, true) });
    }
    return counted(scope.context, several);
  }

  #variable(name: string, scope: Scope): Value {
    if (name === '') return scope.context;
    if (name === '$') return [{ field: this.#shape.top }];
    // Where the host puts the body into a variable, the input has it under the variable's name.
    const given = this.#shape.root.children.get(`$${name}`);
    return scope.variables.get(name) ?? (given ? [{ field: given }] : []);
  }

  #run(run: Run, scope: Scope, use: Use, form?: Read['form']): Value {
    const start = run.base === undefined ? scope.context : this.#variable(run.base.slice(1), scope);
    const ofBuilt = start.flatMap((meaning) =>
      'built' in meaning ? (meaning.built.get(run.names[0]?.name ?? '') ?? []) : [],
    );
    const ofInput = partsIn(start).map(({ field: from, filters = [], anywhere, ...part }) => {
      let field = from === this.#shape.top ? this.#shape.root : from;
      for (let level = 0; level < run.ups; level += 1) field = field.parent ?? field;
      const picks = new Map(part.picks);
      let several = isSeveral(start) || (from === this.#shape.top && field.list);
      for (const { name, pick } of run.names) {
        field = field.types.size > 0 && !isContainer(field) ? emptyField(name, field) : childOf(field, name);
        if (pick !== undefined) picks.set(field, typeof pick === 'number' ? pick : selectorOf(field, pick));
        if (typeof pick !== 'number') several ||= field.list;
      }
      const place = {
        start: run.start,
        end: run.end,
        base: run.base,
        climbs: run.ups > 0,
        focused: run.focused ?? false,
      };
      const { output, choice, isInFilter = false } = scope;
      const narrowing = { picks, filters, isInFilter, form: anywhere ? ('anywhere' as const) : form };
      this.reads.push({ ...place, ...narrowing, from, field, several: isSeveral(start), use, output, choice });
      return { field, several, picks, filters };
    });
    return [...ofBuilt, ...ofInput];
  }

  #step(node: Syntax, scope: Scope, use: Use, next: Syntax | undefined): Value {
    switch (node.type) {
      case 'string':
        return [{ text: node }];
      case 'variable':
        return this.#bareVariable(node, scope, use);
      case 'parent':
        return fieldsIn(scope.context).map((field) => ({ field: field.parent ?? field }));
      case 'block': {
        const inner = { ...scope, variables: new Map(scope.variables) };
        const parts = node.expressions ?? [];
        return parts.map((part) => this.visit(part, inner, parts.length === 1 ? use : VALUE)).at(-1) ?? [];
      }
      case 'bind': {
        const value = this.visit(node.rhs, scope);
        scope.variables.set(textOf(leftOf(node)), value);
        return value;
      }
      case 'condition': {
        const inner = { ...scope, choice: scope.choice ?? node };
        this.visit(node.condition, inner);
        return [...this.visit(node.then, inner), ...this.visit(node.else, inner)];
      }
      case 'binary':
        this.visit(leftOf(node), scope, this.#operandUse(node, node.rhs));
        this.visit(
          node.rhs,
          scope,
          node.value === 'in' ? this.#membershipUse(leftOf(node)) : this.#operandUse(node, leftOf(node)),
        );
        return [];
      case 'unary':
        if (Array.isArray(node.lhs)) return this.#object(node.lhs, scope);
        return [node.expression, ...(node.expressions ?? [])].flatMap((part) =>
          this.visit(part, scope, node.value === '[' ? ELEMENTS : VALUE),
        );
      case 'sort':
        for (const { expression } of node.terms ?? []) this.visit(expression, scope);
        return scope.context;
      case 'lambda':
        return node.thunk ? this.visit(node.body, scope) : [{ lambda: node, scope }];
      case 'function':
      case 'partial':
        return this.#call(node.procedure, node.arguments ?? [], scope);
      case 'apply': {
        const [input, called] = [leftOf(node) ?? { type: 'value' }, node.rhs];
        if (called?.type === 'transform') return this.#transform(called, this.visit(input, scope), scope);
        return called?.type === 'function'
          ? this.#path([{ ...called, arguments: [input, ...(called.arguments ?? [])] }], scope, use)
          : this.#call(called, [input], scope);
      }
      case 'wildcard':
        return this.#wildcard(node, scope, use);
      case 'descendant':
        this.passOn(scope.context, 'some');
        return this.#holdersOf(next, scope);
      default:
        return [];
    }
  }

  /** The objects in which a name that follows `**` is found. */
  #holdersOf(name: Syntax | undefined, scope: Scope): Part[] {
    const all = name?.type === 'name' ? fieldsIn(scope.context).flatMap(descendants) : [];
    return all.flatMap(({ name: key, parent, present }) =>
      parent && present > 0 && key === textOf(name) ? { field: parent, anywhere: true } : [],
    );
  }

  #wildcard({ position: end = 0 }: Syntax, scope: Scope, use: Use): Value {
    const objects = fieldsIn(scope.context).map((field) => ({ field: field.parent ? field : this.#shape.root }));
    for (const { field } of objects) this.iterated.add(field);
    if (entriesIn(objects)) {
      const names = [{ name: WILDCARD, pick: undefined }];
      return this.#run({ start: end - 1, end, base: undefined, ups: 0, names, length: 1 }, scope, use);
    }
    this.passOn(scope.context, 'some');
    return [];
  }

  /** A transform copies its input, so its names for the input's own fields cannot be edited: only its other reads. */
  #transform(node: Syntax, input: Value, scope: Scope): Value {
    const context = this.visit(node.pattern, { ...scope, context: input.filter(isBuilt) });
    for (const part of [node.update, node.delete]) this.passOn(this.visit(part, { ...scope, context }));
    return input;
  }

  /** A `$` that stands for the whole body is a read, as an envelope can move it. So is a dictionary's plain value. */
  #bareVariable(node: Syntax, scope: Scope, use: Use): Value {
    const value = this.#variable(textOf(node), scope);
    const isRead = (field: Field) =>
      field === this.#shape.top || (field.wildcard && field.scalars.length > 0 && textOf(node) !== '');
    if (!fieldsIn(value).some(isRead)) return value;
    const run = { ...spanOf(node, this.#source), base: `$${textOf(node)}`, ups: 0, names: [], length: 1 };
    return this.#run(run, scope, use === DICTIONARY ? use : VALUE);
  }

  #operandUse(operation: Syntax, other: Syntax | undefined): Use {
    if (operation.value === '&') return { as: 'text' };
    const operands = operation.value === 'in' && other?.expressions ? other.expressions : other ? [other] : [];
    const compares = ['=', '!=', 'in'].includes(textOf(operation));
    if (!compares || operands.length === 0 || operands.some(({ type }) => type !== 'string')) return VALUE;
    return this.#comparedWith(operands);
  }

  #membershipUse(sought: Syntax | undefined): Use {
    return sought?.type === 'string' ? { ...this.#comparedWith([sought]), withEachElement: true } : ELEMENTS;
  }

  #comparedWith(literals: Syntax[]): Use & { as: 'compared' } {
    return {
      as: 'compared',
      literals: literals.map((node) => ({ ...spanOf(node, this.#source), value: textOf(node) })),
    };
  }

  #argumentUse(name: string, operands: Syntax[], index: number): Use {
    if (index === 0 && FOLDING.has(name)) return ELEMENTS;
    if (index === 0 && (KEYED.has(name) || (name === 'lookup' && operands[1]?.type !== 'string'))) return DICTIONARY;
    if (operands.length === 1) return USES.get(name) ?? VALUE;
    // The key that is looked up in a table is compared with the table's own.
    const table = name === 'lookup' && index === 1 ? operands[0]?.lhs : undefined;
    const keys = Array.isArray(table) ? table.map(([key]) => key) : [];
    return keys.length > 0 && keys.every(({ type }) => type === 'string') ? this.#comparedWith(keys) : VALUE;
  }

  #object(pairs: [Syntax, Syntax][], scope: Scope): Value {
    const built = new Map<string, Value>();
    for (const [key, value] of pairs) {
      const name = key.type === 'string' ? textOf(key) : '*';
      const inner = { ...scope, output: scope.output ? `${scope.output}.${name}` : name };
      this.visit(key, inner);
      built.set(name, this.visit(value, inner));
    }
    return [{ built }];
  }

  #call(procedure: Syntax | undefined, operands: Syntax[], scope: Scope): Value {
    const called = this.visit(procedure, scope);
    const name = called.length === 0 ? textOf(procedure) : '';
    const values = operands.map((operand, index) =>
      this.visit(operand, scope, this.#argumentUse(name, operands, index)),
    );
    if (called.length > 0) return this.#invoke(called, values, scope);
    const [first = [], second = [], third = []] = values;
    if (ITERATING.has(name)) {
      const each = counted(first, false);
      const given =
        name === 'reduce' ? [operands.length > 2 ? third : each, each] : [each, name === 'sort' ? each : [], first];
      const results = this.#invoke(second, given, scope);
      return PASSING.has(name) ? first : results;
    }
    if (PASSING.has(name)) return values.flat();
    const named = name === 'lookup' ? this.#lookUp(first, second, scope) : undefined;
    if (named) return named;
    const hasComputedKey = name === 'lookup' && !isConstant(operands[1]);
    if (KEYED.has(name) || hasComputedKey) for (const field of fieldsIn(first)) this.iterated.add(field);
    const entries = entriesIn(first);
    if (entries && name === 'keys') return [];
    if (entries && name === 'lookup') return entries;
    if (entries && name === 'each') return this.#invoke(second, [entries], scope);
    if (entries && name === 'sift') {
      this.#invoke(second, [entries], scope);
      return first;
    }
    if (name === 'lookup' && first.every(isBuilt)) return first.flatMap((table) => [...table.built.values()].flat());
    if (name === 'eval') this.unknown.add(EVAL);
    if (!TESTING.has(name)) this.passOn(values.flat(), SELECTING.has(name) ? 'some' : 'all');
    // Functions given to `$each` or `$sift` may still read the input through their scope.
    this.#invoke(values.flat(), [], scope);
    return [];
  }

  /** A key that is written out, here or where a function was called, is a name like any other. */
  #lookUp(objects: Value, keys: Value, scope: Scope): Value | undefined {
    const texts = keys.flatMap((key) => ('text' in key ? key.text : []));
    if (texts.length === 0 || texts.length < keys.length || fieldsIn(objects).length === 0) return undefined;
    return texts.flatMap((text) => {
      const run = {
        ...spanOf(text, this.#source),
        base: undefined,
        ups: 0,
        names: [{ name: textOf(text), pick: undefined }],
        length: 1,
      };
      return this.#run(run, { ...scope, context: objects }, VALUE, 'key');
    });
  }

  #invoke(called: Value, given: Value[], caller: Scope): Value {
    if (this.#depth >= MAX_CALL_DEPTH) {
      this.passOn(given.flat(), 'some');
      return [];
    }
    this.#depth += 1;
    const results = called.flatMap((meaning) => {
      if (!('lambda' in meaning)) return [];
      const variables = new Map(meaning.scope.variables);
      for (const [index, name] of (meaning.lambda.arguments ?? []).entries())
        variables.set(textOf(name), given[index] ?? []);
      return this.visit(meaning.lambda.body, { context: meaning.scope.context, variables, output: caller.output });
    });
    this.#depth -= 1;
    return results;
  }
}

/** Names that the mapping reads and the shape lacks are added to it, as fields that are never present. For `joined`, see `runAt`. */
export function readsOf(source: string, shape: Shape, joined: ReadonlySet<number> = new Set()): Reads {
  const analysis = new Analysis(source, shape, joined);
  analysis.passOn(analysis.visit(parse(source), { context: [{ field: shape.top }], variables: new Map(), output: '' }));
  // `a ?? b` both tests `a` and takes it, and one edit must serve the two.
  const reads = groupBy(analysis.reads, ({ start }) => start).flatMap((same) =>
    new Set(same.map(({ use }) => use.as)).size > 1 ? same.map((read) => ({ ...read, use: VALUE })) : same,
  );
  const { unknown, whole, passedOn, iterated } = analysis;
  return {
    reads,
    unknown: [...unknown],
    whole: [...whole],
    passedOn: [...passedOn],
    iterated: [...iterated],
    readsAnything: unknown.has(EVAL),
  };
}
