import { asObject, isObject, type Json, jsonEqual, own, sortedUnion, typeOf } from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import { Trail } from '../../schema/trail.ts';
import { canonicalJson } from '../../text/stringify.ts';
import { formatOf } from '../formats.ts';
import { type ContractKind, WHOLE } from '../kind.ts';
import { pairBy } from '../roots.ts';
import { VALUE } from './rules.ts';

const IDENTIFYING_KEYS = ['id', 'name', 'key'];
/** In a contract, text under these keys is for people. */
const PROSE_KEYS = new Set(['description', 'summary', 'title', 'doc', 'documentation', 'smithy.api#documentation']);

interface Item {
  index: number;
  value: Json;
}

function identityOf({ value }: Item, keys: readonly string[]): string[] {
  const key = keys.find((name) => asObject(value)[name] !== undefined);
  return key === undefined ? [] : [canonicalJson([key, asObject(value)[key]])];
}

/** Items are matched by value, then by id, then by position, so that one insertion is one finding. */
function compareLists(trail: Trail, olds: readonly Json[], news: readonly Json[], isContract: boolean): void {
  const identity = (item: Item) =>
    identityOf(item, isContract ? [...IDENTIFYING_KEYS, '@name', '@value'] : IDENTIFYING_KEYS);
  const indexed = (values: readonly Json[]) => values.map((value, index) => ({ index, value }));
  const { pairs, removed, added } = pairBy<Item>(
    indexed(olds),
    indexed(news),
    ({ value }) => [canonicalJson(value)],
    identity,
    (item) => (identity(item).length > 0 ? [] : [`${item.index}`]),
  );
  pairs.sort(([a], [b]) => a.index - b.index);
  if (pairs.some(([, after], at) => after.index < (pairs[at - 1]?.[1].index ?? -1))) trail.add(VALUE.reordered);
  for (const [before, after] of pairs) compareValues(trail.into(before.index), before.value, after.value, isContract);
  for (const { index, value } of removed) compareValues(trail.into(index), value, undefined, isContract);
  for (const { index, value } of added) compareValues(trail.into(index), undefined, value, isContract);
}

function compareKey(
  trail: Trail,
  key: string,
  before: Json | undefined,
  after: Json | undefined,
  isContract: boolean,
): void {
  const isText = (value: Json | undefined) => value === undefined || typeof value === 'string';
  const isProse = isContract && isText(before) && isText(after) && (PROSE_KEYS.has(key) || trail.path === 'info');
  if (!isProse) compareValues(trail.into(key), before, after, isContract);
  else if (before !== after) trail.add(SINGLE.proseChanged, { keyword: key, before, after });
}

/** `isContract` is set for a format in which an addition can break a caller, as a new required parameter does. */
function compareValues(trail: Trail, before: Json | undefined, after: Json | undefined, isContract: boolean): void {
  if (before === undefined) trail.add(isContract ? VALUE.structureAdded : VALUE.added, { after });
  else if (after === undefined) trail.add(VALUE.removed, { before });
  else if (Array.isArray(before) && Array.isArray(after)) {
    if (!jsonEqual(before, after)) compareLists(trail, before, after, isContract);
  } else if (
    isContract &&
    [before, after].some(Array.isArray) &&
    [before, after].some((each) => '@name' in asObject(each))
  ) {
    // An XML element is a list only where it is repeated.
    compareLists(trail, [before].flat(), [after].flat(), isContract);
  } else if (isObject(before) && isObject(after)) {
    for (const key of sortedUnion(Object.keys(before), Object.keys(after)))
      compareKey(trail, key, own(before, key), own(after, key), isContract);
  } else if (before !== after) {
    trail.add(typeOf(before) === typeOf(after) || before === null ? VALUE.changed : VALUE.retyped, { before, after });
  }
}

export const document: ContractKind = {
  read: (value) => value,
  subjects: () => [{ name: WHOLE }],
  compare(before, after) {
    const trail = new Trail();
    compareValues(trail, before, after, formatOf(before) !== undefined);
    return { roots: [{ subject: WHOLE, location: 'document', side: 'output', node: trail.node }] };
  },
};
