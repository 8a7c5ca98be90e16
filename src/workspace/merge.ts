import { isObject, type Json, type JsonObject, own, setOwn } from '../model/json.ts';

/** Maps merge key by key; anything else replaces what it overrides. A key with no value takes the setting away. */
export function mergeDeep(base: Json | undefined, override: Json): Json {
  if (!isObject(override)) return override;
  const merged: JsonObject = isObject(base) ? { ...base } : {};
  for (const [key, value] of Object.entries(override)) {
    if (value === null) Reflect.deleteProperty(merged, key);
    else setOwn(merged, key, mergeDeep(own(merged, key), value));
  }
  return merged;
}
