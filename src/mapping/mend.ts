import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import { groupBy } from '../model/memo.ts';
import type { Break, Edit, Mend, Suggestion } from '../model/mend.ts';
import type { Read } from './impact/read.ts';
import { readsOf } from './impact/reads.ts';
import { type Splice, spliced } from './impact/syntax.ts';
import { Layout } from './match/containers.ts';
import { driftBetween } from './match/drift.ts';
import { type Fate, isClearlyGone } from './match/fate.ts';
import { Pairing } from './match/pairs.ts';
import { errorsOf, outputFault, outputsOf } from './repair/outputs.ts';
import { Plan } from './repair/plan.ts';
import { type Outcome, outcomeOf, replayBodies, replays } from './repair/replay.ts';
import { splicesFor } from './repair/rewrite.ts';
import { descendants, pathOf, type Shape, shapeOf } from './shape/field.ts';

/** One side of a change: its shape, and bodies to run a mapping on. */
export interface Side {
  shape: Shape;
  bodies: readonly Json[];
}

export const sampled = (bodies: readonly Json[]): Side => ({ shape: shapeOf(bodies), bodies });

interface Verdict {
  read: Read;
  fate: Fate;
  /** Undefined where the read needs review. */
  splices: Splice[] | undefined;
}

function verdictsOf(plan: Plan, source: string): Verdict[] {
  const verdicts = plan.reads.map((read): Verdict => {
    const fate = plan.fateOf(read);
    // Under a container that is lost, the container is what needs review.
    if (!plan.contextOf(read.from)) return { read, fate, splices: [] };
    const splices = fate.successor && splicesFor(read, fate.successor, plan, source);
    const unreachable = fate.successor && !splices;
    return {
      read,
      splices,
      fate: unreachable
        ? { ...fate, reason: `${pathOf(fate.successor?.field ?? read.field)} cannot be reached from where it is read` }
        : fate,
    };
  });
  return groupBy(verdicts, ({ read }) => read.start).flatMap((same) => {
    const seen = same.filter(({ read }) => read.field.present > 0);
    const deciding = seen.length > 0 ? seen : same;
    const agree = new Set(deciding.map(({ splices }) => splices?.map(({ text }) => text).join())).size === 1;
    return agree
      ? deciding
      : deciding.map(({ read, fate, splices }) => ({
          read,
          splices: undefined,
          fate: splices
            ? { ...fate, reason: 'one piece of the mapping reads several fields, which changed in different ways' }
            : fate,
        }));
  });
}

const distinct = <T extends Splice>(splices: T[]) =>
  groupBy(splices, ({ start }) => start).flatMap((same) => same.slice(0, 1));

function editsOf(verdicts: readonly Verdict[], source: string): (Splice & { edit: Edit })[] {
  const edits = verdicts.flatMap(({ read, fate, splices = [] }) =>
    splices.map((splice) => {
      const lines = source.slice(0, splice.start).split('\n');
      const converts = fate.successor?.conversion.kind ?? 'none';
      const kind =
        splice.start !== read.start ? 'literal' : converts === 'none' || splices.length > 1 ? 'path' : converts;
      const position = { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
      return {
        ...splice,
        edit: { kind, ...position, from: source.slice(splice.start, splice.end), to: splice.text, reason: fate.reason },
      };
    }),
  );
  return distinct(edits).toSorted((a, b) => a.start - b.start);
}

function breaksOf(verdicts: readonly Verdict[]): Break[] {
  return groupBy(
    verdicts.filter(({ splices }) => splices?.length !== 0),
    ({ read }) => read.field,
  ).flatMap((same) => {
    const worst = same.find(({ splices }) => !splices) ?? same[0];
    if (!worst) return [];
    const { change, reason, successor } = worst.fate;
    const [path, now] = [pathOf(worst.read.field), successor && pathOf(successor.field)];
    const moved = now !== path && now !== undefined && (!change || change === 'it is gone');
    const outputs = [...new Set(same.map(({ read }) => read.output || '$'))];
    return {
      path,
      change: moved ? `it is now ${now}` : (change ?? 'it moved'),
      outputs,
      repaired: worst.splices !== undefined,
      reason,
    };
  });
}

function suggestionsOf(
  verdicts: readonly Verdict[],
  certain: readonly Splice[],
  plan: Plan,
  source: string,
): Suggestion[] {
  return groupBy(
    verdicts.filter(({ splices }) => !splices),
    ({ read }) => read.field,
  ).flatMap((same) =>
    (same[0]?.fate.candidates ?? []).flatMap((candidate) => {
      const splices = distinct(same.flatMap(({ read }) => splicesFor(read, candidate, plan, source) ?? []));
      const reason = candidate.doubt ? `${candidate.why}, but ${candidate.doubt}` : candidate.why;
      return same.slice(0, 1).map(({ read }) => ({
        path: pathOf(read.field),
        successor: pathOf(candidate.field),
        reason,
        expression: spliced(source, [...certain, ...splices]),
      }));
    }),
  );
}

/** Whether any field at all is gone or holds another kind of value. */
const hasChanged = (layout: Layout) =>
  descendants(layout.before.root).some((field) => {
    const counterpart = layout.counterpartOf(field);
    const moved =
      counterpart && field.present > 0 && (pathOf(counterpart) !== pathOf(field) || driftBetween(field, counterpart));
    return moved || (!counterpart && (isClearlyGone(field, layout) || layout.namesakeOf(field)?.types.size));
  });

async function outcomesOn(source: string, bodies: readonly Json[]): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const body of bodies) outcomes.push(await outcomeOf(source, body));
  return outcomes;
}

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
  const { reads, unknown } = readsOf(source, before.shape);
  const then = await outcomesOn(source, before.bodies);
  const declared = before.shape.root.declared !== undefined;
  // Made-up bodies may miss a mapping's filter; there it is enough that it reads something that exists.
  if (declared ? reads.length > 0 && !reads.some(({ field }) => field.present > 0) : outputsOf(then).length === 0) {
    const [error] = declared ? [] : errorsOf(then);
    throw new InputError(error ? `it fails on the old shape: ${error}` : 'it yields nothing on the old shape');
  }
  const layout = new Layout(before.shape, after.shape);
  const plan = new Plan(reads, { layout, pairing: new Pairing(layout) });
  const verdicts = verdictsOf(plan, source);
  const edits = editsOf(verdicts, source);
  const [expression, breaks] = [spliced(source, edits), breaksOf(verdicts)];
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
  if (edits.length === 0) return { status: 'unaffected', ...result, evidence: replayed ? 'replayed' : 'inferred' };
  if (replayed === false) return review('with these edits it does not give the old output on the paired records');
  const partial = verdicts.some(({ fate, read }) => fate.successor?.conversion.partial && read.use.as !== 'compared');
  return {
    status: 'repaired',
    ...result,
    evidence: replayed && !partial ? 'replayed' : 'inferred',
    preview: await previewOf(source, expression, shown),
  };
}
