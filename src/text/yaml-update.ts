import { type Document, isMap } from 'yaml';
import { isObject, type Json, jsonEqual, own } from '../model/json.ts';

/** Touches only the keys that differ, so that the comments on the others stay. */
export function updateYaml(
  document: Document,
  path: string[],
  before: Json | undefined,
  after: Json | undefined,
): void {
  if (jsonEqual(before, after)) return;
  if (after === undefined) document.deleteIn(path);
  else if (!isObject(before) || !isObject(after) || !isMap(document.getIn(path, true)))
    document.setIn(path, document.createNode(after));
  else
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)]))
      updateYaml(document, [...path, key], own(before, key), own(after, key));
}
