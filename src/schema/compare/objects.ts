import { ENTRY } from '../../model/change.ts';
import { sortedUnion } from '../../model/json.ts';
import { DIRECTED, SINGLE } from '../rules.ts';
import { Schema } from '../schema.ts';
import { fieldNames, type Shape } from '../shape.ts';
import { OBJECT } from '../types.ts';
import { compareConditions, compareListedValues } from './conditions.ts';
import { compareFields, type Field, type FieldHints, fieldOf } from './fields.ts';
import type { Recorder } from './pair.ts';
import { compareUnevaluated, restOfObject } from './unevaluated.ts';

/** What the union around two objects has already accounted for. */
export type UnionContext = Pick<FieldHints, 'settled' | 'elsewhere'>;

const closedByUnevaluated = (shape: Shape) =>
  shape.conditions.some(({ keyword, schemas }) => keyword === 'unevaluatedProperties' && schemas[0]?.raw === false);
const isClosed = (shape: Shape) => closedByUnevaluated(shape) || Schema.of(shape.additional).isNever;
const describesValues = (schema: Schema) => !schema.isAny && !schema.isNever;

/** In an API's contract, an object with fields and no word on other keys has only those fields. */
const hasNamedItsKeys = (before: Shape, after: Shape) =>
  after.parts[0]?.document.dialect.lenient === true &&
  after.additional.length === 0 &&
  (after.properties?.size ?? 0) > (before.properties?.size ?? 0);

function compareUndeclaredKeys(out: Recorder, before: Shape, after: Shape): void {
  const [oldRest, newRest] = [Schema.of(before.additional), Schema.of(after.additional)];
  if (oldRest.isNever) {
    if (!newRest.isNever) out.add(DIRECTED.objectOpened);
    return;
  }
  const wasFreeForm = before.properties === undefined;
  if (newRest.isNever) {
    const wasMap = describesValues(oldRest) || (wasFreeForm && (out.direction === 'input' || !after.properties?.size));
    out.add(wasMap ? DIRECTED.mapClosed : DIRECTED.objectClosed);
  } else if (oldRest.isAny && !newRest.isAny && !wasFreeForm) {
    out.add(DIRECTED.objectClosed);
  } else if (out.direction === 'output' && describesValues(oldRest) && hasNamedItsKeys(before, after)) {
    // No value has another type, but other keys than the named ones may no longer come.
    out.add(DIRECTED.conditionRemoved, { keyword: 'additionalProperties', before: oldRest.outline });
  } else {
    out.descend(ENTRY, oldRest, newRest);
  }
}

/** A pattern that one side lacks leaves those keys to that side's `additionalProperties`. */
function comparePatternProperties(out: Recorder, before: Shape, after: Shape): void {
  const keyword = 'patternProperties';
  for (const pattern of sortedUnion(before.patternProperties.keys(), after.patternProperties.keys())) {
    const [olds, news] = [before.patternProperties.get(pattern), after.patternProperties.get(pattern)];
    if (olds && news) {
      out.descend(ENTRY, Schema.of(olds), Schema.of(news));
      continue;
    }
    const detail = olds ? { keyword, before: pattern } : { keyword, after: pattern };
    const rest = restOfObject(olds ? after : before);
    if (rest.isAny) out.add(olds ? DIRECTED.conditionRemoved : DIRECTED.conditionAdded, detail);
    else out.add(rest.isNever && news && out.direction === 'input' ? DIRECTED.loosened : DIRECTED.undecidable, detail);
  }
}

function compareDependencies(out: Recorder, before: Shape, after: Shape): void {
  const beyond = (these: Shape, those: Shape) =>
    these.dependencies
      .filter(
        ([trigger, name]) =>
          !those.required.has(name) && !those.dependencies.some(([t, n]) => t === trigger && n === name),
      )
      .map(([trigger, name]) => `${trigger} needs ${name}`);
  for (const added of beyond(after, before)) out.shift(true, false, 'dependentRequired', undefined, added);
  for (const removed of beyond(before, after)) out.shift(false, true, 'dependentRequired', removed, undefined);
}

/** Most fields of a changed object are as they were, and need no normalising. */
function changedFields(out: Recorder, before: Shape, after: Shape): [Map<string, Field>, Map<string, Field>] {
  const [olds, news] = [new Map<string, Field>(), new Map<string, Field>()];
  const { sameness } = out.comparer;
  const [oldFields, newFields] = [before.properties, after.properties];
  const isSame = (name: string) => {
    if (!oldFields?.has(name) || !newFields?.has(name)) return false;
    if (oldFields.written && newFields.written) return sameness.same(oldFields.written[name], newFields.written[name]);
    return sameness.sameParts(oldFields.get(name) ?? [], newFields.get(name) ?? []);
  };
  for (const name of new Set([...fieldNames(before), ...fieldNames(after)])) {
    if (before.required.has(name) === after.required.has(name) && isSame(name)) continue;
    const [oldField, newField] = [fieldOf(before, name, out.direction), fieldOf(after, name, out.direction)];
    if (oldField) olds.set(name, oldField);
    if (newField) news.set(name, newField);
  }
  return [olds, news];
}

/** At the top of a tool's input, an object without fields only means that the tool takes no arguments. */
function wasFreeFormArgument(shape: Shape): boolean {
  const isTop = shape.parts[0]?.name === 'input';
  return shape.properties === undefined && (!isTop || shape.additional.length > 0);
}

export function compareObjects(out: Recorder, before: Shape, after: Shape, context?: UnionContext): void {
  compareListedValues(out, before, after, OBJECT);
  const oldRest = Schema.of(before.additional);
  compareFields(out, ...changedFields(out, before, after), {
    ...context,
    formerly: describesValues(oldRest) ? oldRest : undefined,
  });
  const staysClosed = isClosed(before) && isClosed(after);
  if (!staysClosed) compareUndeclaredKeys(out, before, after);
  comparePatternProperties(out, before, after);
  out.lowerCount('minProperties', before.minProperties, after.minProperties);
  out.upperCount('maxProperties', before.maxProperties, after.maxProperties);
  compareDependencies(out, before, after);
  compareUnevaluated(out, before, after, 'unevaluatedProperties');
  compareConditions(out, [before], [after], OBJECT, staysClosed ? 'unevaluatedProperties' : undefined);
  if (
    out.direction === 'input' &&
    after.properties &&
    wasFreeFormArgument(before) &&
    !oldRest.isNever &&
    !isClosed(after)
  ) {
    // With no declared keys, a caller could send any; some of them now have a schema.
    if (after.properties.size > 0 && oldRest.isAny) out.add(DIRECTED.objectClosed);
    if (after.properties.size === 0 && out.comparer.modelReads) out.add(SINGLE.freeFormEmptied);
  }
}
