import { getOrInsert } from '../../collections/maps.ts';
import type { Direction } from '../../model/finding.ts';
import type { CodePlace, FieldUse } from '../../model/usage.ts';
import type { ObjectType, Value } from '../declarations.ts';
import type { FieldSearch } from './fields.ts';

/** Turns what the search found in objects into paths from one subject. Each object is reached once, by its shortest path. */
export class Paths {
  readonly #search: FieldSearch;
  /** The objects that have a subject of their own to be listed under. */
  readonly #results: ReadonlySet<ObjectType>;
  readonly #listed = new Set<ObjectType>();
  readonly #fields = new Map<ObjectType, Map<string, Pick<FieldUse, 'at' | 'valuesAt'>>>();

  constructor(search: FieldSearch, results: ReadonlySet<ObjectType>) {
    this.#search = search;
    this.#results = results;
  }

  /** What is required of a caller is sent, whether or not its name is found. */
  from(top: Value, calledAt: readonly CodePlace[], side: Direction): FieldUse[] {
    const uses: FieldUse[] = [];
    const visited = new Set<ObjectType | Value>();
    const pending = [{ value: top, names: Array<string>(), isRepeat: false }];
    for (const { value, names, isRepeat: isInRepeat } of pending) {
      const { entries } = value;
      if (entries && !visited.has(value) && entries.entries !== entries) {
        visited.add(value);
        uses.push({
          names: [...names, '*'],
          isWhole: false,
          at: uses.find((use) => use.names === names)?.at ?? calledAt,
          isRepeat: isInRepeat,
        });
        pending.push({ value: entries, names: [...names, '*'], isRepeat: isInRepeat });
      }
      for (const object of value.objects) {
        if (visited.has(object) || (names.length > 1 && this.#results.has(object))) continue;
        visited.add(object);
        // What a subject returns or takes directly, alone or in a list, is listed for each.
        const isDirect = names.length === 0 || (names.length === 1 && value.isList);
        const isRepeat = !isDirect && (isInRepeat || this.#results.has(object) || this.#listed.has(object));
        if (!isRepeat) this.#listed.add(object);
        const used = this.#usedIn(object);
        for (const field of object.fieldNames) {
          const use = used.get(field) ?? (side === 'input' && object.isRequired(field) ? { at: [] } : undefined);
          if (!use) continue;
          const path = [...names, field];
          uses.push({ ...use, names: path, isWhole: false, at: use.at.length > 0 ? use.at : calledAt, isRepeat });
          pending.push({ value: object.field(field), names: path, isRepeat });
        }
      }
    }
    return uses;
  }

  #usedIn(object: ObjectType) {
    const search = this.#search;
    const describe = (field: string, tokens: number[]) => ({
      at: search.placesOf(tokens),
      valuesAt: search.placesOf(search.valuesNamed(field, object.field(field).enumValues, tokens)),
    });
    return getOrInsert(
      this.#fields,
      object,
      () => new Map([...search.usedIn(object)].map(([field, tokens]) => [field, describe(field, tokens)])),
    );
  }
}
