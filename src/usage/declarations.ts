import { matchesName, namesIn } from '../text/field-path.ts';

/** What a contract declares of one value. A list is seen as its items, and a union as all its branches together. */
export interface Value {
  readonly objects: readonly ObjectType[];
  /** What any key holds, where the value is a map or a free-form object. */
  readonly entries: Value | undefined;
  /** The texts of its enum. */
  readonly enumValues: readonly string[];
  readonly isList: boolean;
  /** The pieces of the contract that declare it, as a reader of deprecations names them. */
  readonly declarations: readonly unknown[];
}

/** An object with declared fields. One declaration is one instance, however many values have it. */
export interface ObjectType {
  /** The name of its schema, where it has one. */
  readonly name: string | undefined;
  readonly fieldNames: readonly string[];
  isRequired(field: string): boolean;
  field(name: string): Value;
}

export interface Subject {
  name: string;
  /** How code can refer to it. Absent where it cannot, as for a bare schema or a probe. */
  address?:
    | { tool: string }
    | { webhook: string }
    | { method: string; path: string; operationId: string | undefined; summary: string | undefined };
  sends(): Value;
  /** With errors and headers. */
  reads(): Value;
  /** Only the bodies of success. */
  result(): Value;
}

/** A contract as usage sees it. Nothing is normalised until it is asked for, as a real schema is vast and cyclic. */
export interface Declarations {
  subjects: Subject[];
  /** Titles and hosts, from which the vendor's name can be told. */
  vendor: string[];
}

/** A value that can be any of these. */
export function unionOf(values: readonly Value[]): Value {
  const entries = values.flatMap((value) => value.entries ?? []);
  return {
    objects: [...new Set(values.flatMap(({ objects }) => objects))],
    entries: entries[0],
    enumValues: values.flatMap(({ enumValues }) => enumValues),
    isList: values.some(({ isList }) => isList),
    declarations: values.flatMap(({ declarations }) => declarations),
  };
}

export const valueOfObjects = (objects: readonly ObjectType[]): Value => ({ ...unionOf([]), objects });

/** The values that some names lead to. A name with `*` can lead to several. */
export function valuesAt(start: Value, names: readonly string[]): Value[] {
  const reached = [new Set([start]), ...names.map(() => new Set<Value>())];
  names.forEach((name, index) => {
    for (const { objects, entries } of reached[index] ?? []) {
      if (entries) reached[index + 1]?.add(entries);
      for (const object of objects) {
        for (const field of object.fieldNames) {
          // A field such as `filter[status]` may be written as several names.
          const parts = matchesName(name, field) || !/[.[]/.test(field) ? [field] : namesIn(field);
          if (parts.length > 0 && parts.every((part, offset) => matchesName(names[index + offset] ?? '', part)))
            reached[index + parts.length]?.add(object.field(field));
        }
      }
    }
  });
  return [...(reached.at(-1) ?? [])];
}
