import type { Json } from '../../model/json.ts';
import { driftBetween } from '../search/drift.ts';
import { looksLikeDictionary } from '../shape/dictionaries.ts';
import { type Field, pathOf, shapeOf } from '../shape/field.ts';
import { errorsOf, type Outcome, outputsOf } from '../verifier/run.ts';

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

const rootOf = (outputs: readonly Json[]) => shapeOf(outputs, looksLikeDictionary).root;

const gainsKey = (before: Field, after: Field): boolean =>
  [...after.children.values()].some((child) => {
    const old = before.children.get(child.name);
    return old ? gainsKey(old, child) : before.items.length > 0 && child.present === after.items.length;
  });

/** Whether every new output has a key that no old one had. Edits to records do not bring that about. */
export const hasGainedKey = (before: readonly Outcome[], after: readonly Outcome[]): boolean =>
  gainsKey(rootOf(outputsOf(before)), rootOf(outputsOf(after)));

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
  // A mapping that failed on some old bodies may fail on as many of the new.
  if (error && errorsOf(after).length * before.length > errorsOf(before).length * after.length)
    return `it fails on the new samples: ${error}`;
  const [old, fresh] = [outputsOf(before), outputsOf(after)];
  if (fresh.length === 0)
    return strict && old.length === before.length ? 'it gives nothing on the new samples' : undefined;
  return shapeFault(rootOf(old), rootOf(fresh), strict);
}
