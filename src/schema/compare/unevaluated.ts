import { DIRECTED } from '../rules.ts';
import { Schema } from '../schema.ts';
import { type Condition, fieldNames, type Shape } from '../shape.ts';
import type { Recorder } from './pair.ts';

type Keyword = 'unevaluatedProperties' | 'unevaluatedItems';

const conditionsOf = (shape: Shape, keyword: Keyword) => shape.conditions.filter((each) => each.keyword === keyword);

/** What an object says of keys that nothing else in it describes. */
export function restOfObject(shape: Shape): Schema {
  return Schema.of(
    shape.additional.length > 0 ? shape.additional : conditionsOf(shape, 'unevaluatedProperties')[0]?.schemas,
  );
}

/** The fields, patterns or positions that a shape describes. */
function membersOf(shape: Shape, keyword: Keyword): string[] {
  if (keyword === 'unevaluatedProperties')
    return [
      ...fieldNames(shape).filter((name) => shape.properties?.has(name)),
      ...shape.patternProperties.keys(),
      ...(shape.additional.length > 0 ? ['*'] : []),
    ];
  return [...shape.tuple.map((_, index) => `[${index}]`), ...(shape.items.length > 0 ? ['*'] : [])];
}

/** The keyword sees only what its own schema describes, so what a sibling in an `allOf` declares falls under it too. */
function outOfScope(shape: Shape, keyword: Keyword): string[] {
  return conditionsOf(shape, keyword).flatMap(({ owner }) => {
    const seen = new Set(Schema.of([owner]).shapes.flatMap((each) => membersOf(each, keyword)));
    return seen.has('*') ? [] : membersOf(shape, keyword).filter((member) => !seen.has(member));
  });
}

/** The fields that a condition declares for the case that it applies. */
const fieldsUnder = ({ keyword, schemas }: Condition) =>
  keyword === 'if' || keyword === 'dependentSchemas'
    ? schemas.flatMap((part) => Schema.of([part]).shapes.flatMap(fieldNames))
    : [];

/** Warns where an `unevaluated…` keyword of an input now applies to something that used to be declared. */
export function compareUnevaluated(out: Recorder, before: Shape, after: Shape, keyword: Keyword): void {
  if (out.direction !== 'input' || conditionsOf(after, keyword).length === 0) return;
  const declared = (shape: Shape) => [
    ...membersOf(shape, keyword),
    ...shape.conditions.flatMap(fieldsUnder),
    ...(shape.contains.length > 0 ? ['contains'] : []),
  ];
  const [wasDeclared, isDeclared, wasOutside] = [declared(before), declared(after), outOfScope(before, keyword)];
  const plain = membersOf(before, keyword);
  const lost = [
    ...outOfScope(after, keyword).filter((member) => wasDeclared.includes(member) && !wasOutside.includes(member)),
    // A plain field or position that is gone is reported as such.
    ...wasDeclared.filter((member) => !isDeclared.includes(member) && !plain.includes(member)),
  ];
  if (lost.length > 0) out.add(DIRECTED.conditionAdded, { keyword: `${keyword} over`, after: [...new Set(lost)] });
}
