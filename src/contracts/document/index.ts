import { asObject, isObject, type Json, jsonEqual, own, sortedUnion, typeOf } from '../../model/json.ts';
import { Trail } from '../../schema/trail.ts';
import { canonicalJson } from '../../text/stringify.ts';
import { type ContractKind, WHOLE } from '../kind.ts';
import { pairBy } from '../roots.ts';
import { VALUE } from './rules.ts';

const IDENTIFYING_KEYS = ['id', 'name', 'key'];

interface Item {
  index: number;
  value: Json;
}

function identityOf({ value }: Item): string[] {
  const key = IDENTIFYING_KEYS.find((name) => asObject(value)[name] !== undefined);
  return key === undefined ? [] : [canonicalJson([key, asObject(value)[key]])];
}

/** Items are matched by value, then by id, then by position, so that one insertion is one finding. */
function compareLists(trail: Trail, olds: readonly Json[], news: readonly Json[]): void {
  const indexed = (values: readonly Json[]) => values.map((value, index) => ({ index, value }));
  const { pairs, removed, added } = pairBy<Item>(
    indexed(olds),
    indexed(news),
    ({ value }) => [canonicalJson(value)],
    identityOf,
    (item) => (identityOf(item).length > 0 ? [] : [`${item.index}`]),
  );
  pairs.sort(([a], [b]) => a.index - b.index);
  if (pairs.some(([, after], at) => after.index < (pairs[at - 1]?.[1].index ?? -1))) trail.add(VALUE.reordered);
  for (const [before, after] of pairs) compareValues(trail.into(before.index), before.value, after.value);
  for (const { index, value } of removed) compareValues(trail.into(index), value, undefined);
  for (const { index, value } of added) compareValues(trail.into(index), undefined, value);
}

function compareValues(trail: Trail, before: Json | undefined, after: Json | undefined): void {
  if (before === undefined) trail.add(VALUE.added, { after });
  else if (after === undefined) trail.add(VALUE.removed, { before });
  else if (Array.isArray(before) && Array.isArray(after)) {
    if (!jsonEqual(before, after)) compareLists(trail, before, after);
  } else if (isObject(before) && isObject(after)) {
    for (const key of sortedUnion(Object.keys(before), Object.keys(after)))
      compareValues(trail.into(key), own(before, key), own(after, key));
  } else if (before !== after) {
    trail.add(typeOf(before) === typeOf(after) || before === null ? VALUE.changed : VALUE.retyped, { before, after });
  }
}

export const document: ContractKind = {
  read: (value) => value,
  subjects: () => [{ name: WHOLE }],
  compare(before, after) {
    const trail = new Trail();
    compareValues(trail, before, after);
    return { roots: [{ subject: WHOLE, location: 'document', side: 'output', node: trail.node }] };
  },
};
