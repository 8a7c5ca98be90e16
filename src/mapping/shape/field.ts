import { isObject, type Json, type JsonObject, type JsonType, own, typeOf } from '../../model/json.ts';
import { remembered } from '../../model/memo.ts';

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

/** The one element to take from a list. */
export type Picks = ReadonlyMap<Field, number>;
export const NO_PICKS: Picks = new Map();

export const ROOT = '';

export function emptyField(name: string, parent: Field | undefined): Field {
  const unseen = { list: false, nullable: false, present: 0 };
  return { name, parent, children: new Map(), types: new Set(), scalars: [], items: [], ...unseen };
}

export const childOf = (parent: Field, name: string): Field =>
  remembered(parent.children, name, () => emptyField(name, parent));

function absorb(field: Field, value: Json, parent: Item | undefined): void {
  if (value === null) {
    field.nullable = true;
  } else if (Array.isArray(value)) {
    field.list = true;
    for (const element of value) absorb(field, element, parent);
  } else if (isObject(value)) {
    const item = { field, value, parent };
    field.types.add('object');
    field.items.push(item);
    for (const [name, held] of Object.entries(value)) {
      const child = childOf(field, name);
      child.present += 1;
      absorb(child, held, item);
    }
  } else {
    field.types.add(typeOf(value));
    field.scalars.push(value);
  }
}

export function shapeOf(bodies: readonly Json[]): Shape {
  const top = emptyField(ROOT, undefined);
  for (const body of bodies) absorb(top, { [ROOT]: body }, undefined);
  return { top, root: childOf(top, ROOT) };
}

export const isContainer = (field: Field) => field.types.has('object');

export const descendants = (field: Field): Field[] =>
  [...field.children.values()].flatMap((child) => [child, ...descendants(child)]);

/** From the top down to the field itself. */
export const lineage = (field: Field): Field[] => [...(field.parent ? lineage(field.parent) : []), field];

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
  const steps = lineage(field).map(({ name, list }) => (list ? `${name}[]` : name));
  return steps.filter(Boolean).join('.') || '$';
}

export const enclosing = (item: Item, field: Field): Item | undefined =>
  item.field === field ? item : item.parent && enclosing(item.parent, field);

function stepInto(value: Json | undefined, field: Field, picks: Picks): Json | undefined {
  if (Array.isArray(value)) return value.flatMap((element) => stepInto(element, field, picks) ?? []);
  const held = isObject(value) ? own(value, field.name) : undefined;
  const pick = picks.get(field);
  return pick !== undefined && Array.isArray(held) ? held.at(pick) : held;
}

/** Reads a field from the items of another. Through a list without a pick, the result is a list. */
export function reader(from: Field, to: Field, picks: Picks = NO_PICKS): (item: Item) => Json | undefined {
  const { turn, down } = wayBetween(from, to);
  return (item) =>
    down.reduce<Json | undefined>((value, field) => stepInto(value, field, picks), enclosing(item, turn)?.value);
}
