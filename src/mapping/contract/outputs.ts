import type { Mend } from '../../model/mend.ts';
import { readsOf } from '../impact/reads.ts';
import { mend, type Side } from '../mend.ts';
import { type Shape, shapeOf } from '../shape/field.ts';
import { exampleOf } from './examples.ts';
import { shapesOf } from './shapes.ts';
import type { Slot } from './slot.ts';

/** Mends a mapping that reads a body, given only what two contracts declare. */
export async function mendOutput(source: string, before: Slot, after: Slot): Promise<Mend> {
  // Read against nothing, a mapping leaves behind the tree of the names that it uses.
  const used = shapeOf([]);
  readsOf(source, used);
  const shapes = shapesOf(before, after, used.root);
  const sideOf = (shape: Shape): Side => ({ shape, bodies: [exampleOf(shape.root, source)] });
  const result = await mend(source, sideOf(shapes.before), sideOf(shapes.after));
  return result.evidence ? { ...result, evidence: 'inferred' } : result;
}
