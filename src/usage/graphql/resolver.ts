import {
  type ArgumentNode,
  type ASTNode,
  type DirectiveNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLInterfaceType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isInterfaceType,
  isUnionType,
  Kind,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { getOrInsert } from '../../collections/maps.ts';
import { own } from '../../model/json.ts';
import { type CodePlace, everything, type FieldUse, fragmentOn, type SubjectUse } from '../../model/usage.ts';
import { type Definition, type Documents, INTERPOLATED } from './documents.ts';

interface Use extends SubjectUse {
  at: CodePlace[];
  reads: FieldUse[];
  sends: FieldUse[];
}

/** Where in a result a selection set is. Under a root type it is in no subject yet. */
interface Position {
  type: GraphQLCompositeType;
  use: Use | undefined;
  names: readonly string[];
}

interface Cursor extends Position {
  placeOf: Definition['placeOf'];
}

export const rootTypesOf = (schema: GraphQLSchema): GraphQLCompositeType[] =>
  [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].flatMap((type) => type ?? []);

const placeOfNode = ({ placeOf }: Pick<Cursor, 'placeOf'>, { loc }: ASTNode) => [placeOf(loc?.start ?? 0)];

/** Follows operations through a schema, and lists what they select and pass. */
export class Resolver {
  readonly uses = new Map<string, Use>();
  /** The fragments that some operation has spread. */
  readonly spread = new Set<Definition>();
  /** Where root fields are selected by a fragment that is not in the code. */
  readonly unknownRoots: CodePlace[] = [];
  /** Where a selection is interpolated. */
  readonly interpolated: CodePlace[] = [];
  readonly #placesOfName: Documents['placesOfName'];
  readonly #schema: GraphQLSchema;
  readonly #fragments = new Map<string, [Definition, FragmentDefinitionNode][]>();
  /** A change is to a declaration, so one path to a fragment serves, however often a subject spreads it. */
  readonly #expanded = new Set<string>();

  constructor(schema: GraphQLSchema, { definitions, placesOfName }: Documents) {
    this.#schema = schema;
    this.#placesOfName = placesOfName;
    for (const definition of definitions) {
      const { node } = definition;
      if (node.kind === Kind.FRAGMENT_DEFINITION)
        getOrInsert(this.#fragments, node.name.value, () => []).push([definition, node]);
    }
  }

  useOf(subject: string): Use {
    return getOrInsert(this.uses, subject, () => ({ subject, isCalled: false, at: [], reads: [], sends: [] }));
  }

  select({ selections }: SelectionSetNode, cursor: Cursor): void {
    for (const selection of selections) {
      this.noteDirectives(selection.directives, cursor);
      if (selection.kind === Kind.FIELD) this.#selectField(selection, cursor);
      else if (selection.kind === Kind.INLINE_FRAGMENT)
        this.#selectOn(selection.typeCondition?.name.value, selection, cursor);
      else this.#spreadFragment(selection.name.value, selection, cursor);
    }
  }

  /**
   * Stands in for a selection that is put together at run time. Its fields are written somewhere in the code, so it is
   * taken to select every field whose name is, and so on in each type that those lead to.
   */
  selectByName(start: Position): void {
    const pending = [start];
    for (const position of pending) {
      const { type, use } = position;
      const key = `${use?.subject} ${type.name}`;
      if (this.#expanded.has(key)) continue;
      this.#expanded.add(key);
      for (const member of isAbstractType(type) ? this.#schema.getPossibleTypes(type) : []) {
        const conditions = [member, ...member.getInterfaces().filter((each) => each !== type)];
        const at = conditions.flatMap(({ name }) => this.#placesOfName(name));
        if (at.length > 0) pending.push(this.#intoMember(member, position, at));
      }
      if (isUnionType(type)) continue;
      for (const each of type.getInterfaces().filter(({ name }) => this.#placesOfName(name).length > 0))
        this.#noteFragment(each, position, this.#placesOfName(each.name));
      for (const field of Object.values(type.getFields())) {
        const at = this.#placesOfName(field.name);
        if (at.length === 0) continue;
        const inField = this.#intoField(field.name, position, at);
        for (const { name } of field.args.filter((argument) => this.#placesOfName(argument.name).length > 0))
          inField.use.sends.push({ names: [...inField.names, name], isWhole: true, at: this.#placesOfName(name) });
        const result = getNamedType(field.type);
        if (isCompositeType(result)) pending.push({ ...inField, type: result });
      }
    }
  }

  noteDirectives(directives: readonly DirectiveNode[] | undefined, cursor: Pick<Cursor, 'placeOf'>): void {
    for (const directive of directives ?? []) {
      const name = directive.name.value;
      if (!this.#schema.getDirective(name)?.astNode) continue;
      const use = this.useOf(`@${name}`);
      use.isCalled = true;
      use.at.push(...placeOfNode(cursor, directive));
      use.sends.push(...everything(placeOfNode(cursor, directive)));
    }
  }

  #spreadFragment(name: string, spread: ASTNode, cursor: Cursor): void {
    const fragments = this.#fragments.get(name);
    if (!fragments) return this.#selectUnknown(spread, cursor);
    const key = `${cursor.use?.subject} ${cursor.type.name} ${name}`;
    if (this.#expanded.has(key)) return;
    this.#expanded.add(key);
    for (const [definition, node] of fragments) {
      this.spread.add(definition);
      this.#selectOn(node.typeCondition.name.value, node, { ...cursor, placeOf: definition.placeOf });
    }
  }

  #selectUnknown(node: ASTNode, cursor: Cursor): void {
    const { use, names } = cursor;
    if (use) use.reads.push({ names, isWhole: true, at: placeOfNode(cursor, node) });
    else this.unknownRoots.push(...placeOfNode(cursor, node));
  }

  /** A fragment on a member of a union or an interface is a step of the path. One on an interface is a step into each member. */
  #selectOn(typeName: string | undefined, node: ASTNode & { selectionSet: SelectionSetNode }, cursor: Cursor): void {
    const { type } = cursor;
    const condition = typeName === undefined ? type : this.#schema.getType(typeName);
    if (!isCompositeType(condition)) return;
    const at = placeOfNode(cursor, node);
    if (isInterfaceType(condition) && !isUnionType(type) && type.getInterfaces().includes(condition))
      this.#noteFragment(condition, cursor, at);
    if (condition === type || !isAbstractType(type)) return this.select(node.selectionSet, cursor);
    const isMember = (member: GraphQLCompositeType) =>
      member === condition ||
      (isAbstractType(condition) && !isUnionType(member) && this.#schema.isSubType(condition, member));
    for (const member of this.#schema.getPossibleTypes(type).filter(isMember)) {
      const inMember = this.#intoMember(member, cursor, at);
      if (isInterfaceType(condition)) this.#noteFragment(condition, inMember, at);
      this.select(node.selectionSet, { ...cursor, ...inMember });
    }
  }

  /** Such a fragment stops validating once the type no longer implements the interface. */
  #noteFragment(on: GraphQLInterfaceType, position: Position, at: CodePlace[]): void {
    this.#intoMember(on, position, at);
  }

  #intoMember(type: GraphQLCompositeType, { use, names: above }: Position, at: CodePlace[]): Position {
    const names = [...above, fragmentOn(type.name)];
    use?.reads.push({ names, isWhole: false, at });
    return { type, use, names };
  }

  #intoField(name: string, { type, use: above, names }: Position, at: CodePlace[]): { use: Use; names: string[] } {
    // A root type's fields are subjects, also where a payload leads back to it.
    const isRoot = rootTypesOf(this.#schema).some((root) => root === type);
    const use = isRoot || !above ? this.useOf(`${type.name}.${name}`) : above;
    if (isRoot) {
      use.isCalled = true;
      use.at.push(...at);
    }
    const path = isRoot ? [] : [...names, name];
    use.reads.push({ names: path, isWhole: false, at });
    return { use, names: path };
  }

  #selectField(node: FieldNode, cursor: Cursor): void {
    const { type } = cursor;
    const name = node.name.value;
    if (name === INTERPOLATED) {
      this.interpolated.push(...placeOfNode(cursor, node));
      return this.selectByName(cursor);
    }
    const field = isUnionType(type) ? undefined : own(type.getFields(), name);
    if (!field) return;
    const { use, names } = this.#intoField(name, cursor, placeOfNode(cursor, node));
    const result = getNamedType(field.type);
    for (const argument of node.arguments ?? []) use.sends.push(...this.#passed(argument, names, cursor));
    if (isCompositeType(result) && node.selectionSet)
      this.select(node.selectionSet, { ...cursor, type: result, use, names });
  }

  /** An object that is written out passes the fields that it names. A variable can pass any field of its type. */
  #passed(node: Pick<ArgumentNode, 'name' | 'value'> & ASTNode, parent: readonly string[], cursor: Cursor): FieldUse[] {
    const names = [...parent, node.name.value];
    const at = placeOfNode(cursor, node);
    const inValue = (value: ValueNode): FieldUse[] => {
      if (value.kind === Kind.LIST) return value.values.flatMap(inValue);
      if (value.kind !== Kind.OBJECT) return [{ names, isWhole: true, at }];
      return value.fields.flatMap((field) => this.#passed(field, names, cursor));
    };
    return [{ names, isWhole: false, at }, ...inValue(node.value)];
  }
}
