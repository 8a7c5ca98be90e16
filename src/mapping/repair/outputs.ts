import { driftBetween } from '../match/drift.ts';
import { type Field, pathOf, shapeOf } from '../shape/field.ts';
import type { Outcome } from './replay.ts';

export const outputsOf = (outcomes: readonly Outcome[]) =>
  outcomes.flatMap((outcome) => ('output' in outcome && outcome.output !== undefined ? [outcome.output] : []));

export const errorsOf = (outcomes: readonly Outcome[]) =>
  outcomes.flatMap((outcome) => ('error' in outcome ? [outcome.error] : []));

function shapeFault(before: Field, after: Field, strict: boolean): string | undefined {
  const retyped =
    before.types.size > 0 && after.types.size > 0 && ![...after.types].some((type) => before.types.has(type));
  const drift = strict || retyped ? driftBetween(before, after) : undefined;
  if (drift) return `in the output ${pathOf(before)}, ${drift.change}`;
  for (const child of before.children.values()) {
    const now = after.children.get(child.name);
    const lost = strict && child.present === before.items.length && after.items.length > 0;
    const fault = now ? shapeFault(child, now, strict) : lost ? `the output no longer has ${pathOf(child)}` : undefined;
    if (fault) return fault;
  }
  return undefined;
}

/**
 * What is wrong with a mapping's outputs on the new samples, judged by those on the old. It is `strict` where the
 * outputs are the only sign of a break; elsewhere, other data may well give fewer keys.
 */
export function outputFault(
  before: readonly Outcome[],
  after: readonly Outcome[],
  strict: boolean,
): string | undefined {
  const [error] = errorsOf(after);
  if (error && errorsOf(before).length === 0) return `it fails on the new samples: ${error}`;
  const [old, fresh] = [outputsOf(before), outputsOf(after)];
  if (fresh.length === 0)
    return strict && old.length === before.length ? 'it gives nothing on the new samples' : undefined;
  return shapeFault(shapeOf(old).root, shapeOf(fresh).root, strict);
}
