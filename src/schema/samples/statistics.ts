/** A monitor tests every field at every check, so a finding that rests on shares alone must be this unlikely to be chance. */
export const CLEAR = 1e-6;
/** Enough for a warning. */
export const SUGGESTIVE = 1e-3;
/** Enough where every record on one side differs from every record on the other: five against five. */
export const SETTLED = 0.005;
/** The fewest records that can settle anything. */
export const FEWEST_RECORDS = 5;

/**
 * Fisher's exact test, for the case that one sample has all the hits: how likely it is by chance that there are `hits`
 * among the `size` records of one sample, and none among the `otherSize` of the other.
 */
export function chanceOfOneSided(hits: number, size: number, otherSize: number): number {
  let chance = 1;
  for (let hit = 0; hit < hits && chance >= CLEAR; hit += 1) chance *= (size - hit) / (size + otherSize - hit);
  return chance;
}
