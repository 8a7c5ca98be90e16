import { getOrInsert } from '../../collections/maps.ts';
import { isObject, type Json, type JsonObject, jsonEqual, typeOf } from '../../model/json.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { BodyPair } from './same-records.ts';

// People edit records between two captures. Such an edit can be made to the old record too, and the replay still be exact.

interface Slot {
  holder: JsonObject;
  key: string;
}

/** Where each name has a plain value, or a list of them. Letter case and underscores do not count. */
function slotsIn(value: Json, slots = new Map<string, Slot[]>()): Map<string, Slot[]> {
  if (Array.isArray(value)) for (const element of value) slotsIn(element, slots);
  for (const [key, held] of Object.entries(isObject(value) ? value : {})) {
    if ([held].flat().some(isObject)) slotsIn(held, slots);
    else if (isObject(value))
      getOrInsert(slots, key.toLowerCase().replace(/[_-]/g, ''), () => []).push({ holder: value, key });
  }
  return slots;
}

/** The old bodies with the edits that the new ones show: another value of the same type, in a field that most records kept. */
export function withEdits(pairs: readonly BodyPair[]): Json[] {
  const byName = new Map<string, { slot: Slot; from: Json; to: Json }[]>();
  for (const [before, after] of pairs.flatMap((pair): [Json, Json][] =>
    pair.isRecord || pair.records.length === 0 ? [[pair.shared.before, pair.shared.after]] : pair.records,
  )) {
    const fresh = slotsIn(after);
    for (const [name, slots] of slotsIn(before)) {
      const others = fresh.get(name) ?? [];
      for (const [at, slot] of others.length === slots.length ? slots.entries() : []) {
        const other = others[at] ?? slot;
        getOrInsert(byName, name, () => []).push({
          slot,
          from: slot.holder[slot.key] ?? null,
          to: other.holder[other.key] ?? null,
        });
      }
    }
  }
  const changes = new Map<Json, JsonObject>();
  for (const all of byName.values()) {
    const edits = all.filter(({ from, to }) => !jsonEqual(from, to));
    // One word that has become another in several records may be the vendor's doing.
    const words = edits.flatMap(({ from, to }) => (typeof from === 'string' ? stringifyJson([from, to]) : []));
    if (edits.length * 2 >= all.length || new Set(words).size < words.length) continue;
    for (const { slot, from, to } of edits)
      if (typeOf(from) === typeOf(to)) changes.set(slot.holder, { ...changes.get(slot.holder), [slot.key]: to });
  }
  const edited = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(edited);
    if (!isObject(value)) return value;
    return Object.fromEntries(
      Object.entries({ ...value, ...changes.get(value) }).map(([key, held]) => [key, edited(held)]),
    );
  };
  return pairs.map(({ shared }) => edited(shared.before));
}
