import { type Json, jsonEqual } from '../../model/json.ts';
import { DIRECTED } from '../rules.ts';
import { Schema } from '../schema.ts';
import type { Condition, Shape } from '../shape.ts';
import { type TypeSet, typeOfValue } from '../types.ts';
import { type Recorder, siteOf } from './pair.ts';
import { inOrder } from './scalars.ts';

function written({ keyword, data, schemas }: Condition): Json {
  const [first, then, otherwise] = schemas.map((part) => part.raw);
  if (keyword === 'if') return { if: first ?? true, then: then ?? true, else: otherwise ?? true };
  if (first === undefined) return data;
  return typeof data === 'string' ? { [data]: first } : first;
}

const hasConditions = ({ conditions }: Shape) => conditions.length > 0;

/** Compares the keywords that cannot be ordered: they are equal, or somebody has to look. */
export function compareConditions(
  out: Recorder,
  olds: readonly Shape[],
  news: readonly Shape[],
  types: TypeSet,
  except?: string,
): void {
  if (!olds.some(hasConditions) && !news.some(hasConditions)) return;
  const conditionsOf = (shapes: readonly Shape[]) =>
    [...new Set(shapes.flatMap((shape) => shape.conditions))].filter(
      ({ appliesTo, keyword }) => appliesTo & types && keyword !== except,
    );
  const sameSlot = (a: Condition, b: Condition) =>
    a.keyword === b.keyword && (a.schemas.length === 0 || jsonEqual(a.data, b.data));
  const equal = (a: Condition, b: Condition) =>
    a.keyword === b.keyword &&
    jsonEqual(a.data, b.data) &&
    // A union too large to expand is its own condition, so only its text can tell.
    (a.keyword === 'union'
      ? out.comparer.sameness.sameParts(a.schemas, b.schemas)
      : a.schemas.every((part, index) =>
          out.comparer.equivalent(Schema.of([part]), Schema.of(b.schemas.slice(index, index + 1))),
        ));

  const [oldConditions, newConditions] = [conditionsOf(olds), conditionsOf(news)];
  const come = new Set(newConditions.filter((after) => !oldConditions.some((before) => equal(before, after))));
  for (const before of oldConditions) {
    if (newConditions.some((after) => equal(before, after))) continue;
    const after = [...come].find((each) => sameSlot(before, each));
    const detail = { keyword: before.keyword, before: written(before), site: siteOf(before.owner, undefined) };
    if (after) come.delete(after);
    out.add(after ? DIRECTED.undecidable : DIRECTED.conditionRemoved, { ...detail, after: after && written(after) });
  }
  for (const after of come) out.add(DIRECTED.conditionAdded, { keyword: after.keyword, after: written(after) });
}

/** Compares `enum` and `const` whose values are arrays or objects. */
export function compareListedValues(out: Recorder, before: Shape, after: Shape, type: TypeSet): void {
  const listed = (shape: Shape, unless?: Shape) =>
    inOrder(
      [...(shape.values ?? [])].filter(([key, value]) => typeOfValue(value) === type && !unless?.values?.has(key)),
    );
  if (before.values && after.values) {
    const [removed, added] = [listed(before, after), listed(after, before)];
    if (removed.length > 0) out.add(DIRECTED.valuesRemoved, { before: removed });
    if (added.length > 0) out.add(DIRECTED.valuesAdded, { after: added });
  } else if (after.values) out.add(DIRECTED.enumAdded, { after: listed(after) });
  else if (before.values) out.add(DIRECTED.enumRemoved, { before: listed(before) });
}
