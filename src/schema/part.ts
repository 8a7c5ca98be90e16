import { asArray, asObject, byCodeUnit, type Json, type JsonObject, own } from '../model/json.ts';
import { sha256 } from '../text/stringify.ts';
import type { SchemaDocument } from './document.ts';

/** Objects with this many identical field names are taken for copies of one schema, wherever they are written. */
const COPY_FIELD_COUNT = 5;
const LONGEST_FIELD_LIST = 200;

let partCount = 0;

/** One schema as it is written, and where. */
export class Part {
  readonly serial = partCount++;
  readonly document: SchemaDocument;
  readonly raw: Json;
  readonly keywords: JsonObject;
  /** A reference, a role, or the keyword and key under which the parent holds it. */
  readonly name: string;
  readonly parent: Part | undefined;
  #children: Map<string, Part> | undefined;
  #fieldsSite: string | undefined;

  constructor(document: SchemaDocument, raw: Json, name: string, parent?: Part) {
    this.document = document;
    this.raw = raw;
    this.keywords = asObject(raw);
    this.name = name;
    this.parent = parent;
  }

  child(keyword: string, key?: string | number): Part {
    const name = key === undefined ? keyword : `${keyword}/${key}`;
    this.#children ??= new Map();
    let child = this.#children.get(name);
    if (!child) {
      let raw = this.keywords[keyword];
      if (key !== undefined) raw = typeof key === 'number' ? asArray(raw)[key] : own(asObject(raw), key);
      child = new Part(this.document, raw ?? true, name, this);
      this.#children.set(name, child);
    }
    return child;
  }

  /** The schemas that a keyword such as `allOf` lists. */
  list(keyword: string): Part[] {
    const listed = this.keywords[keyword];
    return Array.isArray(listed) ? listed.map((_, index) => this.child(keyword, index)) : [];
  }

  /** Whether it was reached through a reference, so that others may use it too. */
  get isShared(): boolean {
    return this.parent === undefined && this.name.includes('#');
  }

  /** Names this declaration without naming a subject, so that a finding's id outlasts a change of subjects. */
  get site(): string {
    if (!this.parent) return this.name;
    return `${this.name.startsWith('properties/') ? this.parent.fieldsSite : this.parent.site}/${this.name}`;
  }

  get fieldsSite(): string {
    if (this.#fieldsSite === undefined) {
      const names = Object.keys(asObject(this.keywords.properties));
      const list = names.length >= COPY_FIELD_COUNT ? names.sort(byCodeUnit).join() : undefined;
      // Every field's site holds this, so a wide object's list would make the work quadratic or worse.
      this.#fieldsSite = list === undefined ? this.site : `{${list.length > LONGEST_FIELD_LIST ? sha256(list) : list}}`;
    }
    return this.#fieldsSite;
  }
}
