import { getOrInsert } from '../../collections/maps.ts';
import { isObject, type Json, type JsonObject, type JsonType, own, typeOf } from '../../model/json.ts';

/** A place in a body, as JSONata sees it: a list and its elements are one field. */
export interface Field {
  name: string;
  parent: Field | undefined;
  children: Map<string, Field>;
  list: boolean;
  /** Of the value or its elements, without null. */
  types: Set<JsonType>;
  nullable: boolean;
  /** How many of the parent's objects have it. */
  present: number;
  /** The most elements that one of its lists has. */
  longest: number;
  scalars: Json[];
  items: Item[];
  /** It stands for every entry of a dictionary. */
  wildcard?: true;
  /** It stands for the list of a dictionary's keys. */
  keys?: true;
  /** What a contract says, where there are no samples. */
  declared?: { description?: string; format?: string; values?: Json[] };
}

/** One object in a sample. */
export interface Item {
  field: Field;
  value: JsonObject;
  parent: Item | undefined;
  /** Its key, where it is an entry of a dictionary. */
  key?: string | undefined;
}

/** `top` stands for a whole body and `root`, its only child, for the value: so a root can be a list like any field. */
export interface Shape {
  top: Field;
  root: Field;
}

/** The elements that are known by a value in them, as in `emails[type = "work"]`. */
export interface Selector {
  key: Field;
  value: Json;
}

/** The one element to take from a list. */
export type Picks = ReadonlyMap<Field, number | Selector>;
export const NO_PICKS: Picks = new Map();

export const ROOT = '';
export const WILDCARD = '*';
const KEYS = '$keys';

export function emptyField(name: string, parent: Field | undefined): Field {
  const unseen = { list: false, nullable: false, present: 0, longest: 0 };
  return { name, parent, children: new Map(), types: new Set(), scalars: [], items: [], ...unseen };
}

export const childOf = (parent: Field, name: string): Field =>
  getOrInsert(parent.children, name, () => emptyField(name, parent));

function absorb(field: Field, value: Json, parent: Item | undefined, key?: string): void {
  if (value === null) {
    field.nullable = true;
  } else if (Array.isArray(value)) {
    field.list = true;
    field.longest = Math.max(field.longest, value.length);
    for (const element of value) absorb(field, element, parent, key);
  } else if (isObject(value)) {
    field.types.add('object');
    field.items.push({ field, value, parent, key });
  } else {
    field.types.add(typeOf(value));
    field.scalars.push(value);
  }
}

/** Decides whether the objects of a field are dictionaries. The field has its items, and no children yet. */
export type DictionaryTest = (field: Field) => boolean;

export const addEntries = (field: Field): Field =>
  Object.assign(childOf(field, WILDCARD), { wildcard: true, list: true });

function addChildren(field: Field, isDictionary: DictionaryTest): void {
  const entries = field.parent && field.items.length > 0 && isDictionary(field) ? addEntries(field) : undefined;
  const keys = entries && Object.assign(childOf(field, KEYS), { keys: true });
  for (const item of field.items) {
    for (const [name, held] of Object.entries(item.value)) {
      const child = entries ?? childOf(field, name);
      if (!entries) child.present += 1;
      absorb(child, held, item, entries && name);
    }
    if (!entries || !keys) continue;
    absorb(keys, Object.keys(item.value), item);
    keys.present += 1;
    Object.assign(entries, { present: keys.present, longest: Math.max(entries.longest, keys.longest) });
  }
  for (const child of field.children.values()) addChildren(child, isDictionary);
}

/** A dictionary is read as a list of its values. */
export function shapeOf(bodies: readonly Json[], isDictionary: DictionaryTest = () => false): Shape {
  const top = emptyField(ROOT, undefined);
  for (const body of bodies) absorb(top, { [ROOT]: body }, undefined);
  addChildren(top, isDictionary);
  return { top, root: childOf(top, ROOT) };
}

export const keysOf = (dictionary: Field): Field | undefined => dictionary.children.get(KEYS);

/** The field that stands for the entries of a dictionary. */
export function entriesOf(field: Field): Field | undefined {
  const child = field.children.get(WILDCARD);
  return child?.wildcard ? child : undefined;
}

export const isContainer = (field: Field) => field.types.has('object');

export function descendants(field: Field): Field[] {
  const found: Field[] = [];
  const add = (child: Field) => {
    found.push(child);
    child.children.forEach(add);
  };
  field.children.forEach(add);
  return found;
}

/** From the top down to the field itself. */
export function lineage(field: Field): Field[] {
  const fields = field.parent ? lineage(field.parent) : [];
  fields.push(field);
  return fields;
}

export const isWithin = (field: Field, ancestor: Field) => lineage(field).includes(ancestor);

/** The way from one field to another: the fields left on the way up, the turning point, and those entered. */
export function wayBetween(from: Field, to: Field): { up: Field[]; turn: Field; down: Field[] } {
  const [left, right] = [lineage(from), lineage(to)];
  const shared = left.filter((field, depth) => right[depth] === field);
  return { up: left.slice(shared.length), turn: shared.at(-1) ?? from, down: right.slice(shared.length) };
}

/** The list whose elements are the field's records, or the top. */
export const recordOf = (field: Field, picks: Picks = NO_PICKS): Field =>
  field.parent && !(field.list && isContainer(field) && !picks.has(field)) ? recordOf(field.parent, picks) : field;

export function pathOf(field: Field): string {
  const steps = lineage(field).map(({ name, list, wildcard, keys }) =>
    list && !wildcard && !keys ? `${name}[]` : name,
  );
  return steps.filter(Boolean).join('.') || '$';
}

export const enclosing = (item: Item, field: Field): Item | undefined =>
  item.field === field ? item : item.parent && enclosing(item.parent, field);

/** What a field holds in a value of its parent. Through a list without a pick, that is a list. */
export function stepInto(value: Json | undefined, field: Field, picks: Picks = NO_PICKS): Json | undefined {
  if (Array.isArray(value)) {
    const found = value.map((element) => stepInto(element, field, picks));
    return found.filter((held) => held !== undefined).flat();
  }
  if (!isObject(value)) return undefined;
  const held = field.wildcard ? Object.values(value) : field.keys ? Object.keys(value) : own(value, field.name);
  const pick = picks.get(field);
  if (pick === undefined || !Array.isArray(held)) return held;
  if (typeof pick === 'number') return held.at(pick);
  const selected = held.filter((element) => isSelected(element, field, pick));
  return selected.length > 1 ? selected : selected[0];
}

export function isSelected(element: Json, list: Field, { key, value }: Selector): boolean {
  const held = wayBetween(list, key).down.reduce<Json | undefined>((at, field) => stepInto(at, field), element);
  return [held].flat().includes(value);
}

/** Reads a field from the items of another. From inside a dictionary's entry, its keys are that entry's own. */
export function reader(from: Field, to: Field, picks: Picks = NO_PICKS): (item: Item) => Json | undefined {
  const { up, turn, down } = wayBetween(from, to);
  const [entry] = up;
  if (to.keys && down.length === 1 && entry?.wildcard) return (item) => enclosing(item, entry)?.key;
  return (item) =>
    down.reduce<Json | undefined>((value, field) => stepInto(value, field, picks), enclosing(item, turn)?.value);
}

export const listsOn = (from: Field, to: Field): Field[] => wayBetween(from, to).down.filter(({ list }) => list);

/** Whether none of a field's lists has a second element. A contract does not say. */
export const isSingle = (list: Field): boolean => !list.declared && list.longest <= 1;
