import { isObject, type Json, jsonEqual, own, typeOf } from '../../model/json.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { withEdits } from './edits.ts';
import { type Outcome, outcomesOn } from './run.ts';
import { type BodyPair, isDistinctive, valuesIn } from './same-records.ts';

/**
 * How a repaired mapping's output on the new bodies compares with the original's on the old ones.
 * `equal` is the proof: on every paired record, all of the output is the same. `edited`: it differs no more than edits to the
 * records explain. `other-values`: it has the same keys and lengths, and other values in the `outputs`. `unpaired`: no record
 * is in both samples, or none gives any output.
 */
export type Replay =
  { verdict: 'equal' | 'edited' | 'different' | 'unpaired' } | { verdict: 'other-values'; outputs: string[] };

const WORST_FIRST = ['different', 'other-values', 'edited', 'equal'] as const;

/** The paths at which two outputs hold other values; undefined unless that is all that differs. */
function otherValues(old: Json | undefined, fresh: Json | undefined, path = ''): string[] | undefined {
  if (old === undefined || fresh === undefined) return old === fresh ? [] : undefined;
  if (typeof old !== 'object' || old === null || fresh === null) {
    if (old === fresh) return [];
    return old === null || fresh === null || typeOf(old) === typeOf(fresh) ? [path] : undefined;
  }
  if (
    typeof fresh !== 'object' ||
    typeOf(old) !== typeOf(fresh) ||
    Object.keys(old).length !== Object.keys(fresh).length
  )
    return undefined;
  const inner = Object.entries(old).map(([key, held]) =>
    isObject(fresh)
      ? otherValues(held, own(fresh, key), path ? `${path}.${key}` : key)
      : otherValues(held, fresh[Number(key)], path),
  );
  return inner.includes(undefined) ? undefined : inner.flatMap((paths) => paths ?? []);
}

/** Whether an output lacks a value that the other has, although its own body has that value too. */
function overlooks(output: Json | undefined, other: Json | undefined, body: Json): boolean {
  const [given, available] = [new Set(valuesIn(output)), new Set(valuesIn(body))];
  return valuesIn(other).some((value) => isDistinctive(value) && available.has(value) && !given.has(value));
}

const isSame = (then: Outcome | undefined, now: Outcome | undefined) =>
  then !== undefined && now !== undefined && 'output' in then && 'output' in now && jsonEqual(then.output, now.output);

/** `changed` is a difference that an edit could explain, but only in a few of the bodies. */
function compare(
  then: Json | undefined,
  now: Json | undefined,
  { shared, hasStrays }: BodyPair,
): Replay | { verdict: 'changed' } {
  const outputs = otherValues(then, now);
  if (outputs) return { verdict: 'other-values', outputs };
  if (
    (hasStrays && valuesIn(then).length !== valuesIn(now).length) ||
    overlooks(now, then, shared.after) ||
    overlooks(then, now, shared.before)
  )
    return { verdict: 'different' };
  const [old, fresh] = [valuesIn(then), new Set(valuesIn(now))];
  return {
    verdict:
      old.length > 0 && old.filter((value) => fresh.has(value)).length * 3 >= old.length * 2 ? 'edited' : 'changed',
  };
}

export async function replay(original: string, repaired: string, pairs: readonly BodyPair[]): Promise<Replay> {
  const run = (source: string, bodyOf: (pair: BodyPair) => Json) => outcomesOn(source, pairs.map(bodyOf));
  const [then, now] = [await run(original, ({ before }) => before), await run(repaired, ({ after }) => after)];
  const isExact = pairs.every((_, at) => isSame(then[at], now[at]));
  const [sharedThen, sharedNow] = isExact
    ? [then, now]
    : [await run(original, ({ shared }) => shared.before), await run(repaired, ({ shared }) => shared.after)];
  const editedThen = pairs.every((_, at) => isSame(sharedThen[at], sharedNow[at]))
    ? sharedThen
    : await outcomesOn(original, withEdits(pairs));

  const results = pairs.flatMap((pair, at): ReturnType<typeof compare>[] => {
    const isWhole = isSame(then[at], now[at]);
    const [old, fresh] = isWhole ? [then[at], now[at]] : [sharedThen[at], sharedNow[at]];
    if (!old || !fresh || 'error' in old) return [];
    if ('error' in fresh) return [{ verdict: 'different' }];
    if (!isSame(old, fresh) && !isSame(editedThen[at], fresh)) return [compare(old.output, fresh.output, pair)];
    // An output with nothing in it proves nothing. Nor do a record's own lists, once elements are left out of them.
    if (old.output === undefined || /^[[\]{},]*$/.test(stringifyJson(old.output))) return [];
    const isCut = pair.isRecord && valuesIn([pair.before, pair.after]).length > valuesIn(pair.shared).length;
    return [{ verdict: isWhole || !isCut ? 'equal' : 'edited' }];
  });
  const changed = results.filter(({ verdict }) => verdict === 'changed').length;
  const worst = WORST_FIRST.find((verdict) => results.some((result) => result.verdict === verdict));
  if (changed * 3 > results.length) return { verdict: 'different' };
  if (worst === 'other-values')
    return {
      verdict: worst,
      outputs: [...new Set(results.flatMap((result) => ('outputs' in result ? result.outputs : [])))],
    };
  return { verdict: changed > 0 && worst !== 'different' ? 'edited' : (worst ?? 'unpaired') };
}
