import { ENTRY, formatPath, ITEM, type Step } from '../../model/change.ts';
import { isObject, type Json, type JsonObject, own, typeOf } from '../../model/json.ts';
import { formatOf, looksLikeId } from './formats.ts';
import { emptyShape, increase, type SampleShape } from './shape.ts';

/** Ids of letters and digits now and then come out as a plain word, so most of the keys decide. */
const LEAST_ID_SHARE = 0.6;

function isMap(objects: readonly JsonObject[], stated: boolean | undefined): boolean {
  if (stated !== undefined) return stated;
  const keys = [...new Set(objects.flatMap((object) => Object.keys(object)))];
  return keys.length > 0 && keys.filter(looksLikeId).length >= LEAST_ID_SHARE * keys.length;
}

/** The one shape of all the values seen at a place. `maps` says, by path, which objects are or are not maps. */
export function inferShape(
  values: readonly Json[],
  maps: Record<string, boolean> = {},
  steps: readonly Step[] = [],
): SampleShape {
  const shape = emptyShape();
  for (const value of values) {
    increase(shape.types, typeOf(value));
    const format = formatOf(value);
    if (format !== undefined) increase(shape.formats, format);
  }
  const items = values.flatMap((value) => (Array.isArray(value) ? value : []));
  if (items.length > 0) shape.items = inferShape(items, maps, [...steps, ITEM]);

  const objects = values.filter(isObject);
  if (isMap(objects, own(maps, formatPath(steps) || '$'))) {
    shape.entries = inferShape(
      objects.flatMap((object) => Object.values(object)),
      maps,
      [...steps, ENTRY],
    );
    return shape;
  }
  const byField = new Map<string, Json[]>();
  for (const object of objects) {
    for (const [name, value] of Object.entries(object)) {
      const seen = byField.get(name);
      if (seen) seen.push(value);
      else byField.set(name, [value]);
    }
  }
  for (const [name, seen] of byField) shape.fields.set(name, inferShape(seen, maps, [...steps, name]));
  return shape;
}
