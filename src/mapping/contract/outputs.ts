import type { Mend } from '../../model/mend.ts';
import { readsOf } from '../impact/reads.ts';
import { mend, type Side } from '../mend.ts';
import { MOST_LEVELS } from '../shape/dictionaries.ts';
import { addEntries, childOf, entriesOf, type Shape, shapeOf } from '../shape/field.ts';
import { exampleOf } from './examples.ts';
import { shapesOf } from './shapes.ts';
import type { Slot } from './slot.ts';

/** Read against nothing, a mapping leaves behind the tree of the names that it uses. `*` stands for a dictionary's values. */
function namesUsedBy(source: string, topKeys: readonly string[]): Shape {
  const used = shapeOf([]);
  for (const key of topKeys) if (key.startsWith('$')) childOf(used.root, key);
  for (let level = 0; level < MOST_LEVELS; level += 1) {
    const unopened = readsOf(source, used).iterated.filter((field) => !entriesOf(field));
    if (unopened.length === 0) break;
    unopened.forEach(addEntries);
  }
  return used;
}

/** Mends a mapping that reads a body, given only what two contracts declare. */
export async function mendOutput(source: string, before: Slot, after: Slot): Promise<Mend> {
  const used = namesUsedBy(source, [...before.members.keys()]);
  const shapes = shapesOf(before, after, used.root);
  const sideOf = (shape: Shape): Side => ({ declared: shape, bodies: [exampleOf(shape.root, source)] });
  const result = await mend(source, sideOf(shapes.before), sideOf(shapes.after));
  return result.evidence ? { ...result, evidence: 'inferred' } : result;
}
