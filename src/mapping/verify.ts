import type { Verification } from '../model/mapping.ts';
import { explains, type Side, searchFor } from './mend.ts';
import { hasGainedKey, outputFault } from './repair/outputs.ts';
import { replay } from './verifier/replay.ts';
import { outcomesOn, outputsOf } from './verifier/run.ts';
import { pairBodies } from './verifier/same-records.ts';

/** Holds a mapping that a person or an agent wrote for the new shape against the one that was right on the old. */
export async function verify(original: string, edited: string, before: Side, after: Side): Promise<Verification> {
  const pairs = pairBodies(before.bodies, after.bodies);
  const replayed = await replay(original, edited, pairs);
  const [output] = outputsOf(await outcomesOn(edited, [pairs[0]?.shared.after ?? after.bodies[0] ?? null]));
  const [then, now] = [await outcomesOn(original, before.bodies), await outcomesOn(edited, after.bodies)];
  const isProven = replayed.verdict === 'equal';
  if (!isProven) {
    const found = searchFor(original, before, after);
    // An object that is passed on whole gains every key that the vendor adds.
    const hasGained = pairs.length > 0 && found.whole.length === 0 && hasGainedKey(then, now);
    if (hasGained || !explains({ ...found, unknown: [] }, replayed))
      return { fault: 'it does not give the old output on the paired records', output };
  }
  const fault = outputFault(then, now, !isProven);
  return fault ? { fault, output } : { evidence: isProven ? 'replayed' : 'inferred', output };
}
