import {
  type CodePlace,
  distinctPlaces,
  fragmentOn,
  type UsageSource,
  type UsedSubject,
} from '../../../../src/model/usage.ts';
import { matchesName, namesIn, parseFieldPath } from '../../../../src/text/field-path.ts';

export const SIDES = ['reads', 'sends'] as const;
export type Side = (typeof SIDES)[number];

/** A field, as `uses` would name it. With no names, it is all of that side. */
export interface FieldAddress {
  side: Side;
  names: readonly string[];
}

/** How a used path meets a field: it names the field, leads to something in it, or covers it from above. */
type Meeting = 'itself' | 'inside' | 'above';

const isFragment = (name: string) => name.startsWith(fragmentOn(''));

/** A parameter such as `filter[status]` is one row of the tree, and may be written as two names. */
const split = (names: readonly string[]) => names.flatMap((name) => (isFragment(name) ? name : namesIn(name)));

function meet(used: readonly string[], field: readonly string[]): Meeting | undefined {
  const [[pattern, ...usedRest], [name, ...fieldRest]] = [used, field];
  if (pattern === undefined) return name === undefined ? 'itself' : 'above';
  if (name === undefined) return 'inside';
  if (isFragment(pattern) === isFragment(name))
    return matchesName(pattern, name) ? meet(usedRest, fieldRest) : undefined;
  // The step into a GraphQL type may be left out of a path, and the tree has none for an interface.
  return isFragment(pattern) ? meet(usedRest, field) : meet(used, fieldRest);
}

export interface Mark {
  /** Whether the field is used with everything in it. */
  isWhole: boolean;
  /** The sources that name the field or something in it. Empty where it is only covered from above. */
  sources: UsageSource[];
  places: CodePlace[];
}

/** What a subject's uses say of one of its fields. Undefined where it is not used. */
export function markOf(uses: readonly UsedSubject[], { side, names }: FieldAddress): Mark | undefined {
  const field = split(names);
  const met = uses.flatMap((use) =>
    use[side].flatMap(({ path, usedAt }) => {
      const used = parseFieldPath(path);
      const meeting = meet(split(used.names), field);
      if (!meeting || (meeting === 'above' && !used.isWhole)) return [];
      return { meeting, source: use.source, usedAt, isWhole: used.isWhole && meeting !== 'inside' };
    }),
  );
  if (met.length === 0) return undefined;
  return {
    isWhole: met.some(({ isWhole }) => isWhole),
    sources: [...new Set(met.flatMap(({ meeting, source }) => (meeting === 'above' ? [] : source)))],
    places: distinctPlaces(met.flatMap(({ meeting, usedAt }) => (meeting === 'itself' ? usedAt : []))),
  };
}

const usesAllOf = (uses: readonly UsedSubject[], side: Side): boolean =>
  uses.some((use) => use[side].some(({ path }) => path === '*'));

export function markOfSubject(uses: readonly UsedSubject[]): Mark | undefined {
  if (uses.length === 0) return undefined;
  return {
    isWhole: uses.some(({ called }) => called) && SIDES.every((side) => usesAllOf(uses, side)),
    sources: [...new Set(uses.map(({ source }) => source))],
    places: distinctPlaces(uses.flatMap(({ usedAt }) => usedAt)),
  };
}
