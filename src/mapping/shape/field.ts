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
  scalars: Json[];
  items: Item[];
  /** It stands for every entry of an object that is keyed by ids, and is that object's only child. */
  wildcard?: true;
  /** What a contract says, where there are no samples. */
  declared?: { description?: string; format?: string; values?: Json[] };
}

/** One object in a sample. */
export interface Item {
  field: Field;
  value: JsonObject;
  parent: Item | undefined;
}

/** `top` stands for a whole body and `root`, its only child, for the value: so a root can be a list like any field. */
export interface Shape {
  top: Field;
  root: Field;
}

/** An element that is known by what one of its keys holds, as in `emails[type = "work"]`. */
export interface Selector {
  key: string;
  value: Json;
}

/** The one element to take from a list. */
export type Picks = ReadonlyMap<Field, number | Selector>;
export const NO_PICKS: Picks = new Map();

export const ROOT = '';
export const WILDCARD = '*';

export function emptyField(name: string, parent: Field | undefined): Field {
  const unseen = { list: false, nullable: false, present: 0 };
  return { name, parent, children: new Map(), types: new Set(), scalars: [], items: [], ...unseen };
}

export const childOf = (parent: Field, name: string): Field =>
  getOrInsert(parent.children, name, () => emptyField(name, parent));

/** Digits alone, an address, or a word with more digits in it than `line2` has. */
const isId = (key: string) => /^\d+$|.@./.test(key) || (key.length > 4 && /\d/.test(key) && !/^\D+\d$/.test(key));

function isKeyedByIds(items: readonly Item[], named: ReadonlySet<string>): boolean {
  // An ordinary object is told by its first sample, so that its other samples need no look.
  if (items[0] && Object.keys(items[0].value).length > 0 && !Object.keys(items[0].value).some(isId)) return false;
  const keys = items.flatMap(({ value }) => Object.keys(value));
  const kinds = new Set(
    items.flatMap(({ value }) =>
      Object.values(value)
        .filter((held) => held !== null)
        .map(isObject),
    ),
  );
  return kinds.size === 1 && keys.filter(isId).length * 2 > keys.length && !keys.some((key) => named.has(key));
}

function absorb(field: Field, value: Json, parent: Item | undefined): void {
  if (value === null) {
    field.nullable = true;
  } else if (Array.isArray(value)) {
    field.list = true;
    for (const element of value) absorb(field, element, parent);
  } else if (isObject(value)) {
    field.types.add('object');
    field.items.push({ field, value, parent });
  } else {
    field.types.add(typeOf(value));
    field.scalars.push(value);
  }
}

function addChildren(field: Field, named: ReadonlySet<string>): void {
  const keyed = isKeyedByIds(field.items, named);
  if (keyed) childOf(field, WILDCARD).wildcard = true;
  for (const item of field.items) {
    const entries: [string, Json][] = keyed ? [[WILDCARD, Object.values(item.value)]] : Object.entries(item.value);
    for (const [name, held] of entries) {
      const child = childOf(field, name);
      child.present += 1;
      absorb(child, held, item);
    }
  }
  for (const child of field.children.values()) addChildren(child, named);
}

/** An object that is keyed by ids is read as a list of its values, unless one of its keys is `named`. */
export function shapeOf(bodies: readonly Json[], named: ReadonlySet<string> = new Set()): Shape {
  const top = emptyField(ROOT, undefined);
  for (const body of bodies) absorb(top, { [ROOT]: body }, undefined);
  addChildren(top, named);
  return { top, root: childOf(top, ROOT) };
}

/** The field that stands for the entries of an object that is keyed by ids. */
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
  const steps = lineage(field).map(({ name, list, wildcard }) => (list && !wildcard ? `${name}[]` : name));
  return steps.filter(Boolean).join('.') || '$';
}

export const enclosing = (item: Item, field: Field): Item | undefined =>
  item.field === field ? item : item.parent && enclosing(item.parent, field);

function stepInto(value: Json | undefined, field: Field, picks: Picks): Json | undefined {
  if (Array.isArray(value)) return value.flatMap((element) => stepInto(element, field, picks) ?? []);
  if (!isObject(value)) return undefined;
  const held = field.wildcard ? Object.values(value) : own(value, field.name);
  const pick = picks.get(field);
  if (pick === undefined || !Array.isArray(held)) return held;
  if (typeof pick === 'number') return held.at(pick);
  const selected = held.filter((element) => isObject(element) && own(element, pick.key) === pick.value);
  return selected.length > 1 ? selected : selected[0];
}

/** Reads a field from the items of another. Through a list without a pick, the result is a list. */
export function reader(from: Field, to: Field, picks: Picks = NO_PICKS): (item: Item) => Json | undefined {
  const { turn, down } = wayBetween(from, to);
  return (item) =>
    down.reduce<Json | undefined>((value, field) => stepInto(value, field, picks), enclosing(item, turn)?.value);
}
