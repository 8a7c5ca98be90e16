/** A monitor makes this test for every field at every check, so a false alarm must be rarer than one in a million. */
const SIGNIFICANCE = 1e-6;

/**
 * Fisher's exact test, for the case that one sample has all the hits: whether `hits` among the `size` records of one
 * sample, and none among the `otherSize` of the other, is too lopsided to be chance.
 */
export function isClearlyOneSided(hits: number, size: number, otherSize: number): boolean {
  let chance = 1;
  for (let hit = 0; hit < hits && chance >= SIGNIFICANCE; hit += 1) chance *= (size - hit) / (size + otherSize - hit);
  return chance < SIGNIFICANCE;
}
