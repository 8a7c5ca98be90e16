import { type Json, jsonEqual } from '../model/json.ts';

function leavesOf(value: Json | undefined, path: string): [string, Json][] {
  if (value === undefined) return [];
  const inner = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  if (inner.length === 0) return [[path, value]];
  return inner.flatMap(([key, held]) =>
    leavesOf(held, Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key),
  );
}

/** The places at which several JSON values are not all equal, with what each holds there. */
export function differingValues(
  values: readonly (Json | undefined)[],
): { path: string; values: (Json | undefined)[] }[] {
  const leaves = values.map((value) => new Map(leavesOf(value, '')));
  return [...new Set(leaves.flatMap((each) => [...each.keys()]))]
    .map((path) => ({ path: path || '$', values: leaves.map((each) => each.get(path)) }))
    .filter(({ values: held }) => held.some((each) => !jsonEqual(each, held[0])));
}
