import type { Verification } from '../model/mapping.ts';
import { readsOf } from './impact/reads.ts';
import { Layout } from './match/containers.ts';
import { Pairing } from './match/pairs.ts';
import type { Side } from './mend.ts';
import { outputFault, outputsOf } from './repair/outputs.ts';
import { Plan } from './repair/plan.ts';
import { outcomeOf, replayBodies, replays } from './repair/replay.ts';

/** Holds a mapping that a person wrote for the new shape against the one that was right on the old. */
export async function verify(original: string, edited: string, before: Side, after: Side): Promise<Verification> {
  const { reads } = readsOf(original, before.shape);
  const layout = new Layout(before.shape, after.shape);
  const paired = replayBodies(new Plan(reads, { layout, pairing: new Pairing(layout) }));
  const replayed = await replays(original, edited, paired);
  const [output] = outputsOf([await outcomeOf(edited, paired[0]?.after ?? after.bodies[0] ?? null)]);
  if (replayed === false) return { fault: 'it does not give the old output on the paired records', output };
  const outcomes = (source: string, { bodies }: Side) => Promise.all(bodies.map((body) => outcomeOf(source, body)));
  const fault = outputFault(await outcomes(original, before), await outcomes(edited, after), !replayed);
  return fault ? { fault, output } : { evidence: replayed ? 'replayed' : 'inferred', output };
}
