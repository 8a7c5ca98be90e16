import { type Span, type Syntax, spanOf, textOf } from './syntax.ts';

/** Steps of a path that only navigate, and so can be replaced as one piece of text. */
export interface Run extends Span {
  base: string | undefined;
  ups: number;
  names: { name: string; pick: number | undefined }[];
  /** How many steps it covers. */
  length: number;
  focused?: boolean;
}

const isPlain = (step: Syntax) =>
  !(step.stages || step.predicate || step.group || step.focus || step.index !== undefined || step.keepArray);

/** The `[0]` after a name, where it is all that follows it. */
function pickAfter(step: Syntax, source: string): RegExpExecArray | null {
  const alone = step.stages?.length === 1 && isPlain({ ...step, stages: undefined });
  return alone ? /^\s*\[\s*(-?\d+)\s*\]/.exec(source.slice(step.position)) : null;
}

/** The run that starts at a step, of at most `most` names. A name with an `@` is always a run of its own. */
export function runAt(steps: readonly Syntax[], at: number, source: string, most: number): Run | undefined {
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
    const pick = pickAfter(step, source);
    names.push({ name: textOf(step), pick: pick ? Number(pick[1]) : undefined });
    end = (step.position ?? 0) + (pick?.[0].length ?? 0);
    next += 1;
    if (!pick && !isPlain(step)) break;
  }
  // A `%` has no position in the tree.
  let { start } = spanOf(base ?? first, source);
  for (let level = 0; level < ups; level += 1) start = source.lastIndexOf('%', start - 1);
  return { start, end, base: base && `$${textOf(base)}`, ups, names, length: next - at, focused: Boolean(first.focus) };
}
