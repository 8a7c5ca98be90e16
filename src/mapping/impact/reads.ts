import { childOf, emptyField, type Field, isContainer, pathOf, type Shape } from '../shape/field.ts';
import type { Read, Reads, Use } from './read.ts';
import { type Run, runAt } from './runs.ts';
import { leftOf, parse, type Syntax, spanOf, textOf } from './syntax.ts';

/** What an expression may evaluate to: parts of the input, objects that the mapping built, or functions. */
type Meaning = { field: Field } | { built: Map<string, Value> } | { lambda: Syntax; scope: Scope };
type Value = Meaning[];

interface Scope {
  context: Value;
  variables: Map<string, Value>;
  output: string;
}

const VALUE: Use = { as: 'value' };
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
const TESTING = new Set(['exists', 'count', 'not', 'boolean', 'type']);

const fieldsIn = (value: Value) => [...new Set(value.flatMap((meaning) => ('field' in meaning ? meaning.field : [])))];

/** Follows an expression over a shape instead of over data, through variables and into the functions it calls. */
class Analysis {
  readonly reads: Read[] = [];
  readonly unknown = new Set<string>();
  readonly #source: string;
  readonly #shape: Shape;
  #depth = 0;

  constructor(source: string, shape: Shape) {
    this.#source = source;
    this.#shape = shape;
  }

  passOn(value: Value): void {
    for (const meaning of value) {
      if ('built' in meaning) for (const held of meaning.built.values()) this.passOn(held);
      else if ('field' in meaning && isContainer(meaning.field)) this.unknown.add(`all of ${pathOf(meaning.field)}`);
    }
  }

  visit(node: Syntax | undefined, scope: Scope, use: Use = VALUE): Value {
    if (!node) return [];
    const value = node.type === 'path' ? this.#path(node.steps ?? [], scope, use) : this.#path([node], scope, use);
    return node.type === 'path' && node.group ? this.#object(node.group.lhs, { ...scope, context: value }) : value;
  }

  #path(steps: Syntax[], outer: Scope, use: Use): Value {
    const scope = steps.some(({ focus }) => focus) ? { ...outer, variables: new Map(outer.variables) } : { ...outer };
    for (let at = 0; at < steps.length; ) {
      const run = runAt(steps, at, this.#source);
      const first = at;
      at += run?.length ?? 1;
      const last = steps[at - 1] ?? { type: 'value' };
      const stepUse = at === steps.length ? use : VALUE;
      const value = run ? this.#run(run, scope, stepUse) : this.#step(last, scope, first > 0 ? VALUE : stepUse);
      if (last.focus) scope.variables.set(last.focus, value);
      else scope.context = value;
      for (const stage of [...(last.stages ?? []), ...(last.predicate ?? [])]) this.visit(stage.expr, scope);
      if (last.group) scope.context = this.#object(last.group.lhs, scope);
    }
    return scope.context;
  }

  #variable(name: string, scope: Scope): Value {
    if (name === '') return scope.context;
    return name === '$' ? [{ field: this.#shape.top }] : (scope.variables.get(name) ?? []);
  }

  #run(run: Run, scope: Scope, use: Use): Value {
    const start = run.base === undefined ? scope.context : this.#variable(run.base.slice(1), scope);
    const ofBuilt = start.flatMap((meaning) =>
      'built' in meaning ? (meaning.built.get(run.names[0]?.name ?? '') ?? []) : [],
    );
    if (run.names.length > 1) this.passOn(ofBuilt);
    const ofInput = fieldsIn(start).map((from) => {
      let field = from === this.#shape.top ? this.#shape.root : from;
      for (let level = 0; level < run.ups; level += 1) field = field.parent ?? field;
      const picks = new Map<Field, number>();
      for (const { name, pick } of run.names) {
        field = field.types.size > 0 && !isContainer(field) ? emptyField(name, field) : childOf(field, name);
        if (pick !== undefined) picks.set(field, pick);
      }
      const { start: begin, end, base, ups } = run;
      this.reads.push({ start: begin, end, base, climbs: ups > 0, from, field, picks, use, output: scope.output });
      return { field };
    });
    return [...(run.names.length === 1 ? ofBuilt : []), ...ofInput];
  }

  #step(node: Syntax, scope: Scope, use: Use): Value {
    switch (node.type) {
      case 'variable':
        return this.#bareVariable(node, scope);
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
      case 'condition':
        this.visit(node.condition, scope);
        return [...this.visit(node.then, scope), ...this.visit(node.else, scope)];
      case 'binary':
        this.visit(leftOf(node), scope, this.#operandUse(node, node.rhs));
        this.visit(node.rhs, scope, this.#operandUse(node, node.value === 'in' ? undefined : leftOf(node)));
        return [];
      case 'unary':
        if (Array.isArray(node.lhs)) return this.#object(node.lhs, scope);
        return [node.expression, ...(node.expressions ?? [])].flatMap((part) => this.visit(part, scope));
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
        return called?.type === 'function'
          ? this.#path([{ ...called, arguments: [input, ...(called.arguments ?? [])] }], scope, use)
          : this.#call(called, [input], scope);
      }
      case 'wildcard':
      case 'descendant':
        this.passOn(scope.context);
        return [];
      default:
        return [];
    }
  }

  /** A `$` that stands for the whole body is a read of the root, which an envelope can move. */
  #bareVariable(node: Syntax, scope: Scope): Value {
    const value = this.#variable(textOf(node), scope);
    if (!fieldsIn(value).includes(this.#shape.top)) return value;
    return this.#run(
      { ...spanOf(node, this.#source), base: `$${textOf(node)}`, ups: 0, names: [], length: 1 },
      scope,
      VALUE,
    );
  }

  #operandUse(operation: Syntax, other: Syntax | undefined): Use {
    if (operation.value === '&') return { as: 'text' };
    const operands = operation.value === 'in' && other?.expressions ? other.expressions : other ? [other] : [];
    const compares = ['=', '!=', 'in'].includes(textOf(operation));
    if (!compares || operands.length === 0 || operands.some(({ type }) => type !== 'string')) return VALUE;
    return {
      as: 'compared',
      literals: operands.map((node) => ({ ...spanOf(node, this.#source), value: textOf(node) })),
    };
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
    const values = operands.map((operand) =>
      this.visit(operand, scope, operands.length === 1 ? USES.get(name) : VALUE),
    );
    if (called.length > 0) return this.#invoke(called, values, scope);
    const [first = [], second = [], third = []] = values;
    if (ITERATING.has(name)) {
      const given =
        name === 'reduce' ? [operands.length > 2 ? third : first, first] : [first, name === 'sort' ? first : [], first];
      const results = this.#invoke(second, given, scope);
      return PASSING.has(name) ? first : results;
    }
    if (PASSING.has(name)) return values.flat();
    if (name === 'eval') this.unknown.add('what $eval reads');
    if (!TESTING.has(name)) this.passOn(values.flat());
    // Functions given to `$each` or `$sift` may still read the input through their scope.
    this.#invoke(values.flat(), [], scope);
    return [];
  }

  #invoke(called: Value, given: Value[], caller: Scope): Value {
    if (this.#depth >= MAX_CALL_DEPTH) {
      this.passOn(given.flat());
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

/** Names that the mapping reads and the shape lacks are added to it, as fields that are never present. */
export function readsOf(source: string, shape: Shape): Reads {
  const analysis = new Analysis(source, shape);
  analysis.passOn(analysis.visit(parse(source), { context: [{ field: shape.top }], variables: new Map(), output: '' }));
  return { reads: analysis.reads, unknown: [...analysis.unknown] };
}
