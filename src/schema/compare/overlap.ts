import { stringifyJson } from '../../text/stringify.ts';
import { alternativesOf, combine, ONLY_NULL } from '../alternatives.ts';
import type { Part } from '../part.ts';
import { readShape } from '../read-shape.ts';
import { finish, Schema } from '../schema.ts';
import { intersect, isEmpty, type Shape, strictness } from '../shape.ts';
import { ARRAY, BOOLEAN, NULL, NUMBER, OBJECT, STRING } from '../types.ts';
import { shareValue, tagsOf } from './tags.ts';

/** Whether a caller who means `sent`, and sends only the keys it declares, can also satisfy `other`. */
function alsoSatisfies(sent: Shape, other: Shape): boolean {
  const declares = (shape: Shape, name: string) => shape.properties?.has(name) === true || shape.required.has(name);
  if (![...other.required].every((name) => declares(sent, name))) return false;
  if (Schema.of(other.additional).isNever && ![...sent.required].every((name) => declares(other, name))) return false;
  return [...sent.required, ...other.required].every((name) => {
    const [a, b] = [tagsOf(sent).get(name), tagsOf(other).get(name)];
    if (a && b) return shareValue(a, b);
    return Schema.of(sent.properties?.get(name)).types & Schema.of(other.properties?.get(name)).types;
  });
}

/** Names what two branches have in common, if anything. Scalars are named exactly, so that a growing overlap shows. */
function sharedBy(a: Shape, b: Shape): string[] {
  if (a.values && b.values && !shareValue(a.values, b.values)) return [];
  const both = finish(intersect(a, b));
  if (isEmpty(both)) return [];

  const shared = both.types & NULL ? ['null'] : [];
  if (both.values) return [...shared, ...[...both.values.keys()].filter((key) => key !== 'null')];
  const { types, minimum, maximum } = both;
  if (types & BOOLEAN) shared.push('false', 'true');
  const isOrdered =
    !minimum || !maximum || strictness({ ...maximum, exclusive: false }, minimum, 1) >= Number(maximum.exclusive);
  if (types & NUMBER && isOrdered) shared.push(stringifyJson([types & NUMBER, minimum, maximum, both.multiples]));
  if (types & STRING && both.minLength <= both.maxLength && both.formats.length < 2) {
    shared.push(stringifyJson([both.minLength, both.maxLength, both.patterns]));
  }
  if (types & ARRAY && both.minItems <= both.maxItems && Schema.of(a.items).types & Schema.of(b.items).types)
    shared.push('array');
  if (types & OBJECT && (alsoSatisfies(a, b) || alsoSatisfies(b, a))) shared.push('object');
  return shared;
}

function overlapsIn(part: Part): string[] {
  if (part.keywords.discriminator !== undefined) return [];
  const own = [readShape(part)];
  // `nullable` on several branches is how OpenAPI 3.0 makes the whole union nullable, and no overlap.
  const branches = part.list('oneOf').map((branch) =>
    combine(
      own,
      alternativesOf(branch).filter((shape) => shape !== ONLY_NULL),
      branch,
    ).map(finish),
  );
  return branches.flatMap((shapes, index) =>
    branches.slice(index + 1).flatMap((others) => shapes.flatMap((a) => others.flatMap((b) => sharedBy(a, b)))),
  );
}

/** `oneOf` refuses a value that fits two branches, so an overlap that is new can refuse calls that were valid. */
export function gainedOverlap(before: Schema, after: Schema): boolean {
  const overlapsOf = (schema: Schema) => schema.everyPart.filter((part) => part.keywords.oneOf).flatMap(overlapsIn);
  const fresh = overlapsOf(after);
  if (fresh.length === 0) return false;
  const known = new Map<string, number>();
  for (const overlap of overlapsOf(before)) known.set(overlap, (known.get(overlap) ?? 0) + 1);
  return fresh.some((overlap) => {
    const left = known.get(overlap) ?? 0;
    known.set(overlap, left - 1);
    return left <= 0;
  });
}
