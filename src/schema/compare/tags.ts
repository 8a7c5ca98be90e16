import { getOrInsert } from '../../collections/maps.ts';
import type { Json } from '../../model/json.ts';
import { countShared } from '../../text/similarity.ts';
import type { Part } from '../part.ts';
import { Schema } from '../schema.ts';
import type { Shape } from '../shape.ts';
import { NULL } from '../types.ts';

export type TagValues = ReadonlyMap<string, Json>;
export type Tags = ReadonlyMap<string, TagValues>;

const known = new WeakMap<Shape, Tags>();

const LISTING_KEYWORDS = ['enum', 'const', '$ref', 'allOf', 'anyOf', 'oneOf'];

export function listedValuesOf(shape: Shape, field: string): TagValues | undefined {
  // Most fields are plainly no enum, and need no normal form to tell.
  const mayList = ({ keywords }: Part) => LISTING_KEYWORDS.some((keyword) => keyword in keywords);
  if (!shape.properties?.get(field)?.some(mayList)) return undefined;
  const shapes = Schema.of(shape.properties?.get(field)).shapes.filter((each) => each.types !== NULL);
  if (shapes.length === 0 || !shapes.every((each) => each.values)) return undefined;
  return new Map(shapes.flatMap((each) => [...(each.values ?? [])]));
}

/** The fields of an object that hold one of a few known values, by which a union's branches can be told apart. */
export function tagsOf(shape: Shape): Tags {
  let tags = known.get(shape);
  if (!tags) {
    const found = new Map<string, TagValues>();
    for (const field of shape.properties?.keys() ?? []) {
      const values = listedValuesOf(shape, field);
      if (values) found.set(field, values);
    }
    const { field, values = [] } = shape.tag ?? {};
    // A base class may list every heir's value; the discriminator then says which are this heir's.
    if (field !== undefined && values.length > 0) {
      const selecting = new Map(values.map((value) => [JSON.stringify(value), value]));
      const listed = found.get(field);
      if (!listed || values.every((value) => listed.has(JSON.stringify(value)))) found.set(field, selecting);
    }
    known.set(shape, (tags = found));
  }
  return tags;
}

export const shareValue = (a: TagValues, b: TagValues): boolean => countShared(new Set(a.keys()), b) > 0;

/** The fields in which two branches of one union have no value in common. */
export function discriminatingFields(shapes: readonly Shape[]): string[] {
  const byField = new Map<string, TagValues[]>();
  for (const shape of shapes) {
    for (const [field, values] of tagsOf(shape)) getOrInsert(byField, field, () => []).push(values);
  }
  return [...byField]
    .filter(([, sets]) => sets.some((a, index) => sets.some((b, other) => other > index && !shareValue(a, b))))
    .map(([field]) => field);
}
