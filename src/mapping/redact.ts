import { createHmac } from 'node:crypto';
import { isObject, type Json, mapValues } from '../model/json.ts';
import { coversPath } from '../text/field-path.ts';

const MARK = 'redacted-';

type Leaf = string | number | bigint;

function mapLeaves(value: Json, change: (leaf: Leaf, path: string) => Json, path = ''): Json {
  if (Array.isArray(value)) return value.map((element) => mapLeaves(element, change, path));
  if (isObject(value)) return mapValues(value, (held, key) => mapLeaves(held, change, path ? `${path}.${key}` : key));
  return value === null || typeof value === 'boolean' ? value : change(value, path);
}

function leavesOf(bodies: readonly Json[]): { leaf: Leaf; path: string }[] {
  const leaves: ReturnType<typeof leavesOf> = [];
  mapLeaves([...bodies], (leaf, path) => leaves.push({ leaf, path }));
  return leaves;
}

/**
 * Replaces what is at the paths by digests of the same type, so that equal values stay equal and replay still works.
 * Gives the paths too, with those that the values have moved to since the `earlier`, redacted bodies.
 */
export function redacted(
  bodies: readonly Json[],
  given: readonly string[],
  salt: string,
  earlier: readonly Json[] = [],
): { bodies: Json[]; paths: string[] } {
  if (given.length === 0) return { bodies: [...bodies], paths: [] };
  const disguise = (leaf: Leaf) => {
    const digest = createHmac('sha256', salt).update(`${leaf}`).digest('hex');
    return typeof leaf === 'string' ? MARK + digest.slice(0, 12) : Number.parseInt(digest.slice(0, 7), 16);
  };
  const isAt =
    (patterns: readonly string[]) =>
    ({ path }: { path: string }) =>
      patterns.some((pattern) => coversPath(pattern, path));
  const then = leavesOf(earlier);
  const now = leavesOf(bodies);
  const hidden = new Set([
    ...then.filter(isAt(given)).map(({ leaf }) => leaf),
    ...now.filter(isAt(given)).map(({ leaf }) => disguise(leaf)),
  ]);
  const oldPaths = new Set(then.map(({ path }) => path));
  // The same number in a field that was there before is chance; the same text is a copy.
  const copies = now.filter(
    ({ leaf, path }) =>
      leaf !== '' &&
      (typeof leaf === 'string' || (then.length > 0 && !oldPaths.has(path))) &&
      hidden.has(disguise(leaf)),
  );
  const found = new Set(copies.map(({ leaf }) => disguise(leaf)));
  // Where a redacted field is gone and its values show nowhere, any new field may be it.
  const isLost = given.some((pattern) => {
    const held = then.filter(isAt([pattern]));
    return (
      held.length > 0 &&
      !now.some(isAt([pattern])) &&
      !held.some(({ leaf }) => typeof leaf !== 'bigint' && found.has(leaf))
    );
  });
  const paths = [
    ...new Set([
      ...given,
      ...[...copies, ...now.filter(({ path }) => isLost && !oldPaths.has(path))].map(({ path }) => path),
    ]),
  ];
  const isHidden = isAt(paths);
  return {
    bodies: bodies.map((body) => mapLeaves(body, (leaf, path) => (isHidden({ path }) ? disguise(leaf) : leaf))),
    paths,
  };
}
