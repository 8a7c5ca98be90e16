import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import type { Mend } from '../model/mend.ts';
import { readsOf } from './impact/reads.ts';
import { spliced } from './impact/syntax.ts';
import { Layout } from './match/containers.ts';
import { driftBetween } from './match/drift.ts';
import { isClearlyGone } from './match/fate.ts';
import { Pairing } from './match/pairs.ts';
import { errorsOf, outputFault, outputsOf } from './repair/outputs.ts';
import { Plan } from './repair/plan.ts';
import { outcomeOf, outcomesOn, replayBodies, replays } from './repair/replay.ts';
import { tracedBreaks } from './repair/trace.ts';
import { breaksOf, editsOf, suggestionsOf, verdictsOf } from './repair/verdicts.ts';
import { descendants, pathOf, type Shape, shapeOf } from './shape/field.ts';

/** One side of a change: its shape, and bodies to run a mapping on. */
export interface Side {
  shape: Shape;
  bodies: readonly Json[];
}

export const sampled = (bodies: readonly Json[]): Side => ({ shape: shapeOf(bodies), bodies });

/** A key that the mapping spells out is a field, however much it looks like an id. */
function shapeFor(source: string, { shape, bodies }: Side): Shape {
  if (shape.root.declared || !descendants(shape.top).some(({ wildcard }) => wildcard)) return shape;
  const names = [...source.matchAll(/`([^`]*)`|"([^"]*)"|'([^']*)'|([A-Za-z_]\w*)/g)];
  return shapeOf(bodies, new Set(names.map((match) => match.slice(1).join(''))));
}

/** Whether any field at all is gone or holds another kind of value. */
const hasChanged = (layout: Layout) =>
  descendants(layout.before.root).some((field) => {
    const counterpart = layout.counterpartOf(field);
    const moved =
      counterpart && field.present > 0 && (pathOf(counterpart) !== pathOf(field) || driftBetween(field, counterpart));
    return moved || (!counterpart && (isClearlyGone(field, layout) || layout.namesakeOf(field)?.types.size));
  });

async function previewOf(
  source: string,
  expression: string,
  bodies: { before: Json; after: Json },
): Promise<Mend['preview']> {
  const runs = {
    before: [source, bodies.before],
    broken: [source, bodies.after],
    after: [expression, bodies.after],
  } as const;
  const outputs = await Promise.all(
    Object.entries(runs).map(async ([name, [text, body]]) =>
      outputsOf([await outcomeOf(text, body)]).map((output) => [name, output] as const),
    ),
  );
  return Object.fromEntries(outputs.flat());
}

/** Finds what a change of shape breaks in a mapping, and repairs what the evidence settles. */
export async function mend(source: string, before: Side, after: Side): Promise<Mend> {
  const [oldShape, newShape] = [shapeFor(source, before), shapeFor(source, after)];
  const { reads, unknown, whole } = readsOf(source, oldShape);
  const then = await outcomesOn(source, before.bodies);
  const declared = before.shape.root.declared !== undefined;
  // Made-up bodies may miss a mapping's filter; there it is enough that it reads something that exists.
  if (declared ? reads.length > 0 && !reads.some(({ field }) => field.present > 0) : outputsOf(then).length === 0) {
    const [error] = declared ? [] : errorsOf(then);
    throw new InputError(error ? `it fails on the old shape: ${error}` : 'it yields nothing on the old shape');
  }
  const layout = new Layout(oldShape, newShape);
  const plan = new Plan(reads, { layout, pairing: new Pairing(layout) });
  const verdicts = verdictsOf(plan, source);
  const edits = editsOf(verdicts, source);
  const expression = spliced(source, edits);
  const named = breaksOf(verdicts);
  const traced = await tracedBreaks(source, before.bodies, whole, plan);
  const breaks = [...named.filter(({ path }) => !traced.some((other) => other.path === path)), ...traced];
  const bodies = replayBodies(plan);
  const [shown = { before: before.bodies[0] ?? null, after: after.bodies[0] ?? null }] = bodies;
  const result = {
    expression,
    edits: edits.map(({ edit }) => edit),
    candidates: suggestionsOf(verdicts, edits, plan, source),
    breaks,
    unknown,
  };
  const review = async (reason: string): Promise<Mend> => ({
    status: 'review',
    ...result,
    reason,
    preview: await previewOf(source, expression, shown),
  });

  const open = breaks.filter(({ repaired }) => !repaired);
  if (open.length > 0)
    return review(open.map(({ path, change, reason }) => `${path}: ${change}; ${reason}`).join('. '));
  const changed = hasChanged(layout);
  const now = changed || edits.length > 0 ? await outcomesOn(expression, after.bodies) : then;
  const fault = outputFault(then, now, unknown.length > 0 && changed);
  if (fault) return review(fault);
  const proven = verdicts.every(({ fate }) => fate.proven);
  const replayed = proven ? await replays(source, expression, bodies) : undefined;
  if (edits.length === 0) {
    // An object that is passed on whole differs by every key that it gained, which breaks nothing.
    return replayed === false && changed && unknown.length === 0
      ? review('it no longer gives the old output on the paired records')
      : { status: 'unaffected', ...result, evidence: replayed ? 'replayed' : 'inferred' };
  }
  if (replayed === false) return review('with these edits it does not give the old output on the paired records');
  // Where the literals were edited instead, a table's gaps do not matter.
  const partial = verdicts.some(({ fate, read }) => {
    const conversion = fate.successor?.conversion;
    return fate.successor?.tentative || (conversion?.partial && !(conversion.translate && read.use.as === 'compared'));
  });
  return {
    status: 'repaired',
    ...result,
    evidence: replayed && !partial ? 'replayed' : 'inferred',
    preview: await previewOf(source, expression, shown),
  };
}
