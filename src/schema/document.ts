import { getOrInsert } from '../collections/maps.ts';
import { asArray, asObject, asString, isObject, type Json, type JsonObject, own } from '../model/json.ts';
import { percentDecoded } from '../text/percent-encoding.ts';
import { Part } from './part.ts';

export interface Dialect {
  /**
   * Reads a schema as an API's author means it, not as a validator does: `properties` implies an object, and an
   * `allOf` member that is closed does not forbid its siblings' fields.
   */
  lenient: boolean;
}

export interface Target {
  raw: Json;
  /** The reference in its absolute form. */
  name: string;
}

export interface Variant {
  value: string;
  ref: string;
}

const ANONYMOUS = 'driftmend:/root';
const MOST_HOPS = 2;
const LITERALS = new Set(['const', 'default', 'enum', 'example', 'examples']);

export const escapePointer = (key: string): string => key.replaceAll('~', '~0').replaceAll('/', '~1');
export const lastSegment = (ref: string): string => unescapePointer(ref.slice(ref.lastIndexOf('/') + 1));

function unescapePointer(segment: string): string {
  return segment.includes('~') ? segment.replaceAll('~1', '/').replaceAll('~0', '~') : segment;
}

export function pointerKeys(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((segment) => unescapePointer(percentDecoded(segment)));
}

/** It passes through a reference that stands for a whole map, such as `components.schemas` in a file of its own. */
export function followPointer(root: Json | undefined, pointer: string, hops = 0): Json | undefined {
  let value = root;
  for (const segment of pointer.split('/').slice(1)) {
    if (
      isObject(value) &&
      typeof value.$ref === 'string' &&
      value.$ref.startsWith('#/') &&
      hops < MOST_HOPS &&
      !Object.hasOwn(value, unescapePointer(percentDecoded(segment)))
    )
      value = followPointer(root, value.$ref, hops + 1);
    if (Array.isArray(value)) value = value[Number(segment)];
    else if (isObject(value))
      value = own(value, unescapePointer(percentDecoded(segment))) ?? own(value, unescapePointer(segment));
    else return undefined;
  }
  return value;
}

/** The reference that a schema makes. Dynamic ones are followed to their first, static target. */
export function refOf(raw: JsonObject): string | undefined {
  return asString(raw.$ref ?? raw.$dynamicRef ?? raw.$recursiveRef);
}

function absolute(ref: string, base: string): string {
  if (ref.startsWith('#')) return base + ref;
  return URL.canParse(ref, base) ? new URL(ref, base).href : ref;
}

interface Identifiers {
  targets: Map<string, Json>;
  bases: Map<JsonObject, string>;
  /** For each schema with `$recursiveRef`, the nearest one around it with `$recursiveAnchor`. */
  recursions: Map<JsonObject, Target>;
}

/** Indexes `$id` and anchors, and the base that each reference starts from. */
export function indexIdentifiers(root: Json): Identifiers {
  const index: Identifiers = { targets: new Map([[ANONYMOUS, root]]), bases: new Map(), recursions: new Map() };
  const walk = (value: Json, outerBase: string, holdsNames: boolean, recursion?: Target): void => {
    if (Array.isArray(value)) for (const item of value) walk(item, outerBase, false, recursion);
    if (!isObject(value)) return;
    let base = outerBase;
    const id = holdsNames ? undefined : asString(value.$id ?? value.id);
    if (id !== undefined) {
      const uri = absolute(id, base).replace(/#$/, '');
      if (!index.targets.has(uri)) index.targets.set(uri, value);
      if (!id.startsWith('#')) base = uri;
    }
    for (const anchor of [value.$anchor, value.$dynamicAnchor]) {
      if (typeof anchor === 'string') index.targets.set(`${base}#${anchor}`, value);
    }
    if (base !== ANONYMOUS && refOf(value) !== undefined) index.bases.set(value, base);
    if (recursion && value.$recursiveRef === '#') index.recursions.set(value, recursion);
    for (const [key, item] of Object.entries(value)) {
      const inner =
        isObject(item) && item.$recursiveAnchor === true ? { raw: item, name: `#/${escapePointer(key)}` } : recursion;
      if (holdsNames || !LITERALS.has(key)) walk(item, base, !holdsNames && key === 'properties', inner);
    }
  };
  walk(root, ANONYMOUS, false);
  return index;
}

/** One document that holds schemas: it resolves their references, and remembers what it could not read. */
export class SchemaDocument {
  readonly root: Json;
  readonly dialect: Dialect;
  readonly skipped = new Set<string>();
  readonly #targets = new Map<string, Target | undefined>();
  readonly #named = new Map<Target, Part>();
  readonly #roots = new Map<string, Map<Json, Part>>();
  #identifiers: Identifiers | undefined;
  #subtypes: Map<Json, Variant[]> | undefined;

  constructor(root: Json, dialect: Dialect) {
    this.root = root;
    this.dialect = dialect;
    // An OpenAPI document is large and rarely uses `$id`, so it is indexed only once a plain pointer fails.
    const { openapi, swagger } = asObject(root);
    if (openapi === undefined && swagger === undefined) this.#identifiers = indexIdentifiers(root);
  }

  resolve(ref: string, from?: JsonObject): Target | undefined {
    if (from?.$recursiveRef === ref) {
      // The components of a spec have no `$id`, so `#` would otherwise lead to the whole spec.
      this.#identifiers ??= indexIdentifiers(this.root);
      const anchored = this.#identifiers.recursions.get(from);
      if (anchored) return anchored;
    }
    const base = (from && this.#identifiers?.bases.get(from)) ?? ANONYMOUS;
    const key = base === ANONYMOUS ? ref : absolute(ref, base);
    const known = this.#targets.get(key);
    if (known || this.#targets.has(key)) return known;
    const pointed = () => (ref.startsWith('#/') ? followPointer(this.root, ref) : undefined);
    let raw = base === ANONYMOUS ? pointed() : undefined;
    if (raw === undefined && !this.#identifiers) {
      this.#identifiers = indexIdentifiers(this.root);
      return this.resolve(ref, from);
    }
    raw ??= this.#identified(absolute(ref, base)) ?? pointed();
    if (raw === undefined) this.skipped.add(`the reference ${ref} leads nowhere`);
    const target = raw === undefined ? undefined : { raw, name: key.slice(Math.max(0, key.indexOf('#/'))) };
    this.#targets.set(key, target);
    return target;
  }

  #identified(uri: string): Json | undefined {
    const [resource = '', fragment = ''] = uri.split('#');
    if (fragment !== '' && !fragment.startsWith('/')) return this.#identifiers?.targets.get(uri);
    return followPointer(this.#identifiers?.targets.get(resource), fragment);
  }

  /** The schema that a reference leads to. */
  referenced(ref: string, from?: JsonObject): Part | undefined {
    const target = this.resolve(ref, from);
    if (!target) return undefined;
    return getOrInsert(this.#named, target, () => new Part(this, target.raw, target.name));
  }

  /** A schema written in place. The label names its role, so that equal changes in many subjects are one finding. */
  inline(raw: Json, label: string): Part {
    const parts = getOrInsert(this.#roots, label, () => new Map<Json, Part>());
    return getOrInsert(parts, raw, () => new Part(this, raw, label));
  }

  /** The schemas that a discriminator chooses between by name: its mapping, then those that extend its owner. */
  variantsOf(raw: JsonObject): Variant[] {
    const mapped = Object.entries(asObject(asObject(raw.discriminator).mapping)).flatMap(([value, target]) => {
      if (typeof target !== 'string') return [];
      return { value, ref: /[#/]/.test(target) ? target : `#/components/schemas/${escapePointer(target)}` };
    });
    const isUnion = raw.oneOf !== undefined || raw.anyOf !== undefined;
    const heirs = isUnion ? [] : (this.#indexSubtypes().get(raw) ?? []);
    return [...mapped, ...heirs.filter((heir) => !mapped.some(({ ref }) => ref === heir.ref))].sort((a, b) =>
      a.value < b.value ? -1 : 1,
    );
  }

  #indexSubtypes(): Map<Json, Variant[]> {
    if (this.#subtypes) return this.#subtypes;
    this.#subtypes = new Map();
    for (const home of ['#/components/schemas', '#/definitions']) {
      const written = asObject(followPointer(this.root, home));
      const schemas = typeof written.$ref === 'string' ? followPointer(this.root, written.$ref) : written;
      for (const [value, schema] of Object.entries(asObject(schemas))) {
        for (const member of asArray(asObject(schema).allOf)) {
          const ref = refOf(asObject(member));
          const parent = ref === undefined ? undefined : followPointer(this.root, ref);
          if (!isObject(parent) || parent.discriminator === undefined) continue;
          const heirs = this.#subtypes.get(parent) ?? [];
          this.#subtypes.set(parent, [...heirs, { value, ref: `${home}/${escapePointer(value)}` }]);
        }
      }
    }
    return this.#subtypes;
  }
}
