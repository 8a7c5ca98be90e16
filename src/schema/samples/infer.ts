import { getOrInsert } from '../../collections/maps.ts';
import { ENTRY, formatPath, ITEM, type Step } from '../../model/change.ts';
import { isObject, type Json, type JsonObject, own, typeOf } from '../../model/json.ts';
import { coversPath } from '../../text/field-path.ts';
import { dataKeysOf } from './dictionaries.ts';
import { countFormats } from './formats.ts';
import { increase, type Layout, type SampleShape } from './shape.ts';
import { tagOf, variantsOf } from './tags.ts';

export interface InferOptions {
  /** By path, which objects are dictionaries and which are not, where the sample alone would mislead. */
  maps?: Record<string, boolean> | undefined;
  /** The paths whose values must not be stored, not even as tags. */
  redact?: readonly string[] | undefined;
}

export function valuesByKey(objects: readonly JsonObject[]): Map<string, Json[]> {
  const byKey = new Map<string, Json[]>();
  for (const object of objects) for (const key in object) getOrInsert(byKey, key, () => []).push(object[key] ?? null);
  return byKey;
}

function learn(values: readonly Json[], options: InferOptions, steps: readonly Step[], layout?: Layout): SampleShape {
  const shape: SampleShape = { types: new Map(), formats: countFormats(values), fields: new Map() };
  for (const value of values) increase(shape.types, typeOf(value));
  if (shape.types.has('array')) {
    const items = values.flatMap((value) => (Array.isArray(value) ? value : []));
    if (items.length > 0) shape.items = learn(items, options, [...steps, ITEM]);
  }
  if (!shape.types.has('object')) return shape;

  const objects = values.filter(isObject);
  const byKey = valuesByKey(objects);
  const stated = options.maps && own(options.maps, formatPath(steps) || '$');
  shape.isStatedDictionary = stated;
  shape.relearn = (other) => learn(values, options, steps, other);
  const isRedacted = (field: string) =>
    options.redact?.some((pattern) => coversPath(pattern, formatPath([...steps, field]))) ?? false;
  const dataKeys =
    stated === undefined
      ? dataKeysOf({ count: objects.length, byKey, step: steps.at(-1) })
      : new Set(stated ? byKey.keys() : []);

  // Outside a list or a dictionary there is one record. If that is of another kind now, the answer has changed.
  const mayHaveTag = dataKeys.size < byKey.size && steps.some((step) => typeof step === 'symbol');
  const field = layout ? layout.tag : mayHaveTag && tagOf(objects, byKey, isRedacted);
  if (typeof field === 'string') {
    const variants = variantsOf(objects, field).map(([tag, same]) => [tag, learn(same, options, steps, {})] as const);
    return { ...shape, tag: { field, variants: new Map(variants) } };
  }
  const entries: Json[][] = [];
  for (const [key, held] of byKey) {
    const suggested = !dataKeys.has(key);
    if (layout?.isField?.(key, suggested) ?? suggested) shape.fields.set(key, learn(held, options, [...steps, key]));
    else entries.push(held);
  }
  if (entries.length > 0 || stated) shape.entries = learn(entries.flat(), options, [...steps, ENTRY]);
  return shape;
}

/** The one shape of some samples. */
export const inferShape = (samples: readonly Json[], options: InferOptions = {}): SampleShape =>
  learn(samples, options, []);
