import { isObject, type Json, type JsonObject, setOwn } from '../model/json.ts';
import { DATA_KEYWORDS, NAME_MAPS } from '../schema/sameness.ts';
import { BUNDLE_KEY } from './bundle.ts';

const EXAMPLE_KEYWORDS = new Set(['example', 'examples', 'x-example', 'x-examples']);

/** A copy without example values. A field that is named `example` stays. */
export function withoutExamples(value: Json, holdsNames = false): Json {
  if (Array.isArray(value)) return value.map((item) => withoutExamples(item));
  if (!isObject(value)) return value;
  const copy: JsonObject = {};
  for (const [key, item] of Object.entries(value)) {
    if (holdsNames) setOwn(copy, key, withoutExamples(item));
    else if (DATA_KEYWORDS.has(key)) setOwn(copy, key, item);
    else if (!EXAMPLE_KEYWORDS.has(key))
      setOwn(copy, key, withoutExamples(item, NAME_MAPS.has(key) || key === BUNDLE_KEY));
  }
  return copy;
}
