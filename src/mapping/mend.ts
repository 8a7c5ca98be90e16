import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import type { Mend } from '../model/mend.ts';
import { declaredByHost, hostNamesOf } from './host.ts';
import type { Reads } from './impact/read.ts';
import { readsOf } from './impact/reads.ts';
import { spliced } from './impact/syntax.ts';
import { outputFault } from './repair/outputs.ts';
import { Plan } from './repair/plan.ts';
import { previewOf } from './repair/preview.ts';
import { tracedBreaks } from './repair/trace.ts';
import { breaksOf, editsOf, suggestionsOf, type Verdict, verdictsOf } from './repair/verdicts.ts';
import { NONE } from './search/conversions.ts';
import { driftBetween } from './search/drift.ts';
import { isClearlyGone } from './search/fate.ts';
import { Layout } from './search/layout.ts';
import { shapeAsRead, shapeBeside } from './shape/dictionaries.ts';
import { descendants, isContainer, pathOf, type Shape, WILDCARD } from './shape/field.ts';
import { type Replay, replay } from './verifier/replay.ts';
import { errorsOf, type Outcome, outcomesOn, outputsOf } from './verifier/run.ts';
import { pairBodies } from './verifier/same-records.ts';

/** One side of a change: bodies to run a mapping on, and their shape where a contract declares it. */
export interface Side {
  bodies: readonly Json[];
  declared?: Shape;
}

export const sampled = (bodies: readonly Json[]): Side => ({ bodies });

/** Whether any field at all is gone or holds another kind of value. */
const hasChanged = (layout: Layout) =>
  descendants(layout.before.root).some((field) => {
    const counterpart = layout.counterpartOf(field);
    const moved =
      counterpart && field.present > 0 && (pathOf(counterpart) !== pathOf(field) || driftBetween(field, counterpart));
    return moved || (!counterpart && (isClearlyGone(field, layout) || layout.namesakeOf(field)?.types.size));
  });

interface Findings extends Reads {
  plan: Plan;
  verdicts: Verdict[];
}

const countOpen = ({ verdicts }: Findings) => verdicts.filter(({ splices }) => !splices).length;

/** What the mapping reads, and what has become of each read. */
export function searchFor(source: string, before: Side, after: Side): Findings {
  const oldShape = before.declared ?? shapeAsRead(source, before.bodies);
  const reading = readsOf(source, oldShape);
  const layout = new Layout(oldShape, after.declared ?? shapeBeside(oldShape, reading, after.bodies));
  const decide = (reads: Reads): Findings => {
    const plan = new Plan(reads.reads, layout);
    return { ...reads, plan, verdicts: verdictsOf(plan, source) };
  };
  const found = decide(reading);
  // Where a filtered list is gone, each kind of element may have become a field: `links[kind = "home"].url` is `homeUrl`.
  const lost = found.verdicts.filter(({ read, splices }) => !splices && read.field.list && isContainer(read.field));
  const joined = lost.length > 0 ? decide(readsOf(source, oldShape, new Set(lost.map(({ read }) => read.end)))) : found;
  return countOpen(joined) === 0 ? joined : found;
}

/** Whether a replay differs only in outputs that are fed by values which the search has seen edited. */
export function explains({ verdicts, unknown }: Findings, replayed: Replay): boolean {
  if (replayed.verdict !== 'other-values') return replayed.verdict !== 'different';
  const edited = verdicts
    .filter(({ fate }) => fate.successor && (fate.isEdited || !fate.proven))
    .map(({ read }) => read.output);
  const feeds = (output: string, path: string) =>
    output === '' || output.includes('*') || `${path}.`.startsWith(`${output}.`) || output.startsWith(`${path}.`);
  return unknown.length > 0 || replayed.outputs.every((path) => edited.some((output) => feeds(output, path)));
}

function refuseUnusable(source: string, { reads, plan }: Findings, then: readonly Outcome[]): void {
  const { root } = plan.layout.before;
  const { variables, functions } = hostNamesOf(source);
  const isGiven = (name: string) => root.children.has(`$${name}`) || declaredByHost(source).includes(name);
  const unbound = variables.find((name) => !isGiven(name));
  if (unbound !== undefined)
    throw new InputError(
      `it reads $${unbound}, which it never sets. If that holds the body, name it as the root, such as "$${unbound}" or "$${unbound}.result". ` +
        `If it holds nothing of the vendor's, add the comment /* host: $${unbound} */`,
    );
  // Made-up bodies may miss a mapping's filter; there it is enough that it reads something that exists.
  if (root.declared ? reads.length === 0 || reads.some(({ field }) => field.present > 0) : outputsOf(then).length > 0)
    return;
  const [error] = root.declared ? [] : errorsOf(then);
  const unknown =
    functions.length > 0 ? `. What ${functions.map((name) => `$${name}`).join(', ')} gives is not known here` : '';
  throw new InputError(
    (error ? `it fails on the old shape: ${error}` : 'it yields nothing on the old shape') + unknown,
  );
}

/** Whether every read rests on paired records, and none on values that the samples may not exhaust. */
const isProven = (verdicts: readonly Verdict[]) =>
  verdicts.every(({ fate: { proven, successor }, read }) => {
    // Where the literals were edited instead, a table's gaps do not matter.
    const hasGaps = successor?.conversion.partial && !(successor.conversion.translate && read.use.as === 'compared');
    return proven && !successor?.tentative && !hasGaps;
  });

/** Whether a read still reaches its field unedited, and may not care how "none" is written or what the keys are. */
function mayBeNeedless({ read, fate: { successor }, splices }: Verdict, source: string): boolean {
  if (!splices?.length || source.slice(read.start, read.end) === WILDCARD) return true;
  if (successor?.keyedBy) return pathOf(successor.field.parent ?? successor.field) === pathOf(read.field);
  return (
    successor?.none !== undefined && successor.conversion === NONE && pathOf(successor.field) === pathOf(read.field)
  );
}

/** Finds what a change of shape breaks in a mapping, and repairs what the evidence settles. */
export async function mend(source: string, before: Side, after: Side): Promise<Mend> {
  const found = searchFor(source, before, after);
  const { plan, verdicts, unknown } = found;
  const then = await outcomesOn(source, before.bodies);
  refuseUnusable(source, found, then);
  const edits = editsOf(verdicts, source);
  const expression = spliced(source, edits);
  const pairs = before.declared ? [] : pairBodies(before.bodies, after.bodies);
  const replayed = await replay(source, expression, pairs);
  const trace = (bodies: readonly Json[]) => tracedBreaks(source, bodies, found.whole, plan);
  // A wildcard takes a field under its new name too, which paired records that depend on that field can show.
  const absorbed = replayed.verdict === 'equal' ? await trace(pairs.map(({ shared }) => shared.before)) : [];
  const traced = (await trace(before.bodies)).filter(({ path }) => !absorbed.some((other) => other.path === path));
  const breaks = [...breaksOf(verdicts).filter(({ path }) => !traced.some((other) => other.path === path)), ...traced];
  const candidates = suggestionsOf(verdicts, edits, plan, source);
  const result = { expression, edits: edits.map(({ edit }) => edit), candidates, breaks, unknown };
  const preview = () => previewOf(source, result, pairs, before.bodies, after.bodies);
  const review = async (reason: string): Promise<Mend> => ({
    status: 'review',
    ...result,
    reason,
    preview: await preview(),
  });

  const open = breaks.filter(({ repaired }) => !repaired);
  if (open.length > 0)
    return review(open.map(({ path, change, reason }) => `${path}: ${change}; ${reason}`).join('. '));
  const changed = hasChanged(plan.layout);
  // Made-up bodies differ in their values, which says nothing where the shapes are the same.
  const now = before.declared && !changed && edits.length === 0 ? then : await outcomesOn(expression, after.bodies);
  const fault = outputFault(then, now, unknown.length > 0 && changed);
  if (fault) return review(fault);
  const evidence = replayed.verdict === 'equal' && isProven(verdicts) ? 'replayed' : 'inferred';

  if (
    edits.length > 0 &&
    verdicts.every((verdict) => mayBeNeedless(verdict, source)) &&
    isDeepStrictEqual(now, await outcomesOn(source, after.bodies))
  )
    return { status: 'unaffected', ...result, expression: source, edits: [], breaks: [], evidence };
  if (edits.length === 0) {
    // An object that is passed on whole differs by every key that it gained, which breaks nothing.
    const isUnexplained =
      replayed.verdict === 'different'
        ? !verdicts.some(({ fate }) => fate.isEdited)
        : found.whole.length === 0 && !explains(found, replayed);
    return isUnexplained && changed && unknown.length === 0
      ? review('it no longer gives the old output on the paired records')
      : { status: 'unaffected', ...result, evidence };
  }
  if (!explains(found, replayed))
    return review('with these edits it does not give the old output on the paired records');
  return { status: 'repaired', ...result, evidence, preview: await preview() };
}
