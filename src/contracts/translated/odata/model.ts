import { getOrInsert } from '../../../collections/maps.ts';
import { asObject, asString, type Json, type JsonObject, own } from '../../../model/json.ts';
import { ASKED_FOR_BY_NAME } from '../../../schema/keywords.ts';
import { defined, FREE_TEXT, refTo } from '../translator.ts';

/** The child elements of a name. XML that was read as JSON has a list only where there are several. */
export const children = (element: JsonObject, name: string): JsonObject[] => [element[name] ?? []].flat().map(asObject);
export const attribute = (element: JsonObject | undefined, name: string): string =>
  asString(element?.[`@${name}`]) ?? '';

const formatted = (type: string, format: string) => ({ type, format });

const PRIMITIVES: Record<string, JsonObject> = {
  String: FREE_TEXT,
  Boolean: { type: 'boolean' },
  Byte: formatted('integer', 'uint8'),
  SByte: formatted('integer', 'int8'),
  Int16: formatted('integer', 'int16'),
  Int32: formatted('integer', 'int32'),
  Int64: formatted('integer', 'int64'),
  Single: { type: 'number' },
  Double: { type: 'number' },
  Decimal: { type: 'number' },
  Guid: formatted('string', 'uuid'),
  Date: formatted('string', 'date'),
  DateTime: formatted('string', 'date-time'),
  DateTimeOffset: formatted('string', 'date-time'),
  Time: formatted('string', 'duration'),
  TimeOfDay: formatted('string', 'time'),
  Duration: formatted('string', 'duration'),
  Binary: formatted('string', 'byte'),
  Stream: formatted('string', 'binary'),
};

const TYPE_ELEMENTS = ['EntityType', 'ComplexType', 'EnumType', 'TypeDefinition'];

export const itemTypeOf = (type: string): string | undefined => /^Collection\((.*)\)$/.exec(type)?.[1];

/** The types of a CSDL document of version 2 to 4, and their JSON Schemas. */
export class Model {
  readonly schemas: JsonObject[];
  /** Before version 4, answers are wrapped in `d`, and long numbers are text. */
  readonly isLegacy: boolean;
  readonly #namespaces = new Map<string, string>();
  readonly #declared = new Map<string, { tag: string; element: JsonObject }>();
  readonly #heirs = new Map<string, string[]>();
  readonly #annotations = new Map<string, JsonObject[]>();

  constructor(source: Json) {
    const edmx = asObject(asObject(source).Edmx);
    this.isLegacy = attribute(edmx, 'Version') === '1.0';
    this.schemas = children(asObject(edmx.DataServices), 'Schema');
    for (const schema of this.schemas) this.#namespaces.set(attribute(schema, 'Alias'), attribute(schema, 'Namespace'));
    for (const schema of this.schemas) {
      for (const tag of [...TYPE_ELEMENTS, 'Association'])
        for (const element of children(schema, tag)) {
          const name = `${attribute(schema, 'Namespace')}.${attribute(element, 'Name')}`;
          this.#declared.set(name, { tag, element });
          getOrInsert(this.#heirs, this.fullName(attribute(element, 'BaseType')), () => []).push(name);
        }
      for (const group of children(schema, 'Annotations'))
        getOrInsert(this.#annotations, this.fullName(attribute(group, 'Target')), () => []).push(
          ...children(group, 'Annotation'),
        );
    }
  }

  /** A type's name with its namespace in place of any alias. */
  fullName(type: string): string {
    return type.replace(/[^()/]+(?=\.[^./]*(?:\/|$))/, (alias) => this.#namespaces.get(alias) ?? alias);
  }

  namesOf(tag: string): string[] {
    return [...this.#declared].filter(([, each]) => each.tag === tag).map(([name]) => name);
  }

  /** A type, and those that it inherits from. */
  lineageOf(type: string): Map<string, JsonObject> {
    const lineage = new Map<string, JsonObject>();
    for (let name = this.fullName(type), known; (known = this.#declared.get(name)) && !lineage.has(name); ) {
      lineage.set(name, known.element);
      name = this.fullName(attribute(known.element, 'BaseType'));
    }
    return lineage;
  }

  /** Before version 4, a navigation property has its type from one end of an association. */
  typeOf(property: JsonObject): string {
    const association = this.#declared.get(this.fullName(attribute(property, 'Relationship')))?.element;
    const end = children(association ?? {}, 'End').find(
      (each) => attribute(each, 'Role') === attribute(property, 'ToRole'),
    );
    const type = attribute(end ?? property, 'Type');
    return attribute(end, 'Multiplicity') === '*' ? `Collection(${type})` : type;
  }

  /** The annotation of a term, written in the element or beside it for the `target`. */
  annotation(element: JsonObject, target: string, term: string): JsonObject | undefined {
    const all = [...children(element, 'Annotation'), ...(this.#annotations.get(target) ?? [])];
    return all.find((each) => attribute(each, 'Term').endsWith(`.${term}`));
  }

  /** The description and the deprecation. */
  notesOn(element: JsonObject, target: string): JsonObject {
    const revisions = children(asObject(this.annotation(element, target, 'Revisions')?.Collection), 'Record');
    const isDeprecated = revisions.some((record) =>
      children(record, 'PropertyValue').some((value) =>
        (attribute(value, 'EnumMember') || (asString(value.EnumMember) ?? '')).endsWith('/Deprecated'),
      ),
    );
    return defined({
      description: attribute(this.annotation(element, target, 'Description'), 'String') || undefined,
      deprecated: isDeprecated || undefined,
    });
  }

  /** `facets` is the element that names the type, with its `MaxLength`. */
  schemaOfType(type: string, facets: JsonObject = {}): JsonObject {
    const item = itemTypeOf(type);
    if (item !== undefined) return { type: 'array', items: this.schemaOfType(item, facets) };
    if (!type.startsWith('Edm.')) return refTo(this.fullName(type));
    const name = type.slice('Edm.'.length);
    if (this.isLegacy && (name === 'Int64' || name === 'Decimal'))
      return { type: 'string', format: name.toLowerCase() };
    const maxLength = Number(attribute(facets, 'MaxLength')) || undefined;
    return { ...own(PRIMITIVES, name), ...(name === 'String' && maxLength && { maxLength }) };
  }

  /** For a property, a parameter or a result. */
  schemaOfValue(element: JsonObject): JsonObject {
    const type = this.typeOf(element);
    const schema = this.schemaOfType(type, element);
    return attribute(element, 'Nullable') === 'false' || itemTypeOf(type) ? schema : { ...schema, nullable: true };
  }

  /** A structured type has two: its name stands for it or any type derived from it, and `NAME.own` for its properties. */
  components(): JsonObject {
    return Object.fromEntries(
      [...this.#declared].flatMap(([name, { tag, element }]): [string, Json][] => {
        if (tag === 'Association') return [];
        if (tag === 'TypeDefinition') return [[name, this.schemaOfType(attribute(element, 'UnderlyingType'), element)]];
        if (tag === 'EnumType')
          return [
            [name, { type: 'string', enum: children(element, 'Member').map((member) => attribute(member, 'Name')) }],
          ];
        return [
          [name, this.#anyOfFamily(name)],
          [`${name}.own`, this.#ownSchema(name, element)],
        ];
      }),
    );
  }

  #anyOfFamily(name: string): JsonObject {
    const family = new Set([name]);
    for (const member of family) for (const heir of this.#heirs.get(member) ?? []) family.add(heir);
    const branch = (member: string) => ({
      ...refTo(`${member}.own`),
      properties: { '@odata.type': { enum: [`#${member}`] } },
    });
    return { anyOf: [...family].toSorted().map((member) => ({ ...branch(member), [ASKED_FOR_BY_NAME]: true })) };
  }

  #ownSchema(name: string, element: JsonObject): JsonObject {
    const property =
      (isNavigation: boolean) =>
      (each: JsonObject): [string, Json] => {
        const target = `${name}/${attribute(each, 'Name')}`;
        const computed = this.annotation(each, target, 'Computed');
        const isComputed =
          (computed && attribute(computed, 'Bool') !== 'false') ||
          (attribute(each, 'creatable') === 'false' && attribute(each, 'updatable') === 'false');
        const value = this.schemaOfValue(each);
        const schema =
          isNavigation && this.isLegacy && value.type === 'array'
            ? { type: 'object', properties: { results: value } }
            : value;
        return [
          attribute(each, 'Name'),
          { ...schema, ...this.notesOn(each, target), ...((isNavigation || isComputed) && { readOnly: true }) },
        ];
      };
    const properties = [
      ...children(element, 'Property').map(property(false)),
      ...children(element, 'NavigationProperty').map(property(true)),
    ];
    const base = attribute(element, 'BaseType');
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      ...(base && refTo(`${this.fullName(base)}.own`)),
      ...this.notesOn(element, name),
    };
  }
}
