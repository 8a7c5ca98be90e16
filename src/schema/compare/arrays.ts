import { ITEM } from '../../model/change.ts';
import { DIRECTED } from '../rules.ts';
import { Schema } from '../schema.ts';
import type { Containment, Shape } from '../shape.ts';
import { ARRAY } from '../types.ts';
import { compareConditions, compareListedValues } from './conditions.ts';
import type { Recorder } from './pair.ts';
import { compareUnevaluated } from './unevaluated.ts';

/** The schema of the items past the tuple. */
function restOf(shape: Shape): Schema {
  if (shape.items.length > 0) return Schema.of(shape.items);
  return Schema.of(shape.conditions.find(({ keyword }) => keyword === 'unevaluatedItems')?.schemas);
}

export function itemAt(shape: Shape, index: number): Schema {
  return index < shape.tuple.length ? Schema.of(shape.tuple[index]) : restOf(shape);
}

/** `items: false` after a tuple is another spelling of `maxItems`. */
function longest(shape: Shape): number {
  for (let index = 0; index <= shape.tuple.length; index += 1) {
    if (itemAt(shape, index).isNever) return Math.min(index, shape.maxItems);
  }
  return shape.maxItems;
}

function compareContainments(out: Recorder, olds: readonly Containment[], news: readonly Containment[]): void {
  for (let index = 0; index < Math.max(olds.length, news.length); index += 1) {
    const [before, after] = [olds[index], news[index]];
    if (!before || !after) {
      out.shift(!before, !after, 'contains', before?.schema.raw, after?.schema.raw);
      continue;
    }
    if (!out.comparer.equivalent(Schema.of([before.schema]), Schema.of([after.schema]))) {
      out.add(DIRECTED.undecidable, { keyword: 'contains', before: before.schema.raw, after: after.schema.raw });
    }
    out.lowerCount('minContains', before.least, after.least);
    out.upperCount('maxContains', before.most, after.most);
  }
}

export function compareArrays(out: Recorder, before: Shape, after: Shape): void {
  compareListedValues(out, before, after, ARRAY);
  const [oldLongest, newLongest] = [longest(before), longest(after)];
  out.lowerCount('minItems', before.minItems, after.minItems);
  out.upperCount('maxItems', oldLongest, newLongest);
  const [wasUnique, isUnique] = [before.uniqueItems, after.uniqueItems];
  out.shift(isUnique && !wasUnique, wasUnique && !isUnique, 'uniqueItems', wasUnique, isUnique);
  compareContainments(out, before.contains, after.contains);
  compareConditions(out, [before], [after], ARRAY);
  compareUnevaluated(out, before, after, 'unevaluatedItems');

  const positions = Math.max(before.tuple.length, after.tuple.length);
  const shared = Math.min(oldLongest, newLongest);
  for (let index = 0; index < Math.min(positions, shared); index += 1) {
    out.descend(index, itemAt(before, index), itemAt(after, index));
  }
  // A position of a tuple is read like a field.
  for (
    let step = newLongest;
    out.direction === 'output' && step < Math.min(before.tuple.length, oldLongest);
    step += 1
  ) {
    out.add(DIRECTED.fieldRemoved, { step, site: `${out.site}/${step}`, before: itemAt(before, step).outline });
  }
  if (shared > positions) out.descend(ITEM, restOf(before), restOf(after));
}
