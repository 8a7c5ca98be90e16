import type { Json } from '../../model/json.ts';
import { leftOf, type Span, type Syntax, spanOf, textOf } from './syntax.ts';

/** Steps of a path that only navigate, and so can be replaced as one piece of text. */
export interface Run extends Span {
  base: string | undefined;
  ups: number;
  names: { name: string; pick: number | Test | undefined }[];
  /** How many steps it covers. */
  length: number;
  focused?: boolean;
}

/** A filter such as `[owner.kind = "team"]`. */
export interface Test {
  names: string[];
  value: Json;
}

const isPlain = (step: Syntax) =>
  !(step.stages || step.predicate || step.group || step.focus || step.index !== undefined || step.keepArray);

function namesOf(node: Syntax | undefined): string[] | undefined {
  const steps = node?.type === 'path' ? (node.steps ?? []) : [];
  return steps.length > 0 && steps.every((step) => step.type === 'name' && isPlain(step))
    ? steps.map(textOf)
    : undefined;
}

/** The comparisons with a literal that an element must all pass. */
export function testsIn(node: Syntax | undefined): Test[] {
  if (node?.type !== 'binary') return [];
  if (node.value === 'and') return [...testsIn(leftOf(node)), ...testsIn(node.rhs)];
  const [path, literal] = node.value === 'in' ? [node.rhs, leftOf(node)] : [leftOf(node), node.rhs];
  const [names, value] = [namesOf(path), literal?.value];
  const isLiteral = ['string', 'number', 'value'].includes(literal?.type ?? '');
  const isScalar = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return (node.value === '=' || node.value === 'in') && names && isLiteral && isScalar ? [{ names, value }] : [];
}

/** The `[0]` after a name, where it is all that follows it. With `takesTest`, also a filter that is one test. */
function pickAfter(
  step: Syntax,
  source: string,
  takesTest: boolean,
): { pick: number | Test; length: number } | undefined {
  if (step.stages?.length !== 1 || !isPlain({ ...step, stages: undefined })) return undefined;
  const rest = source.slice(step.position);
  const index = /^\s*\[\s*(-?\d+)\s*\]/.exec(rest);
  if (index) return { pick: Number(index[1]), length: index[0].length };
  const [test, ...others] = takesTest ? testsIn(step.stages[0]?.expr) : [];
  const filter = /^\s*\[(?:"(?:[^"\\]|\\.)*"|'[^']*'|`[^`]*`|[^"'`[\]])*\]/.exec(rest);
  const isOneTest = others.length === 0 && step.stages[0]?.expr?.value !== 'and';
  return test && filter && isOneTest ? { pick: test, length: filter[0].length } : undefined;
}

/** The run that starts at a step, of at most `most` names. A name with an `@` is always a run of its own.
 * A run ends at a filter, unless the name before it ends at one of the offsets in `joined`. */
export function runAt(
  steps: readonly Syntax[],
  at: number,
  source: string,
  most: number,
  joined: ReadonlySet<number>,
): Run | undefined {
  const head = steps[at];
  const base = head?.type === 'variable' && isPlain(head) ? head : undefined;
  let next = base ? at + 1 : at;
  for (let step = steps[next]; !base && step?.type === 'parent' && isPlain(step); step = steps[next]) next += 1;
  const [ups, first] = [base ? 0 : next - at, steps[next]];
  if (first?.type !== 'name' || (first.focus && next > at)) return undefined;
  const names: Run['names'] = [];
  let end = 0;
  for (let step: Syntax | undefined = first; step?.type === 'name'; step = steps[next]) {
    if (names.length === most || (step.focus && names.length > 0)) break;
    const pick = pickAfter(step, source, joined.has(step.position ?? -1));
    names.push({ name: textOf(step), pick: pick?.pick });
    end = (step.position ?? 0) + (pick?.length ?? 0);
    next += 1;
    if (!pick && !isPlain(step)) break;
  }
  // A `%` has no position in the tree.
  let { start } = spanOf(base ?? first, source);
  for (let level = 0; level < ups; level += 1) start = source.lastIndexOf('%', start - 1);
  return { start, end, base: base && `$${textOf(base)}`, ups, names, length: next - at, focused: Boolean(first.focus) };
}
