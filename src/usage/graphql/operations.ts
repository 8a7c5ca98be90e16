import {
  type ArgumentNode,
  type ASTNode,
  type DirectiveNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isUnionType,
  Kind,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { getOrInsert, once } from '../../collections/maps.ts';
import { rootFieldsOf } from '../../contracts/graphql/index.ts';
import { schemaOf } from '../../contracts/graphql/schema.ts';
import { type Json, own } from '../../model/json.ts';
import {
  type CodePlace,
  everything,
  type FieldUse,
  fragmentOn,
  type SourceFile,
  type SubjectUse,
} from '../../model/usage.ts';
import type { Found } from '../declared.ts';
import { type Definition, definitionsIn, INTERPOLATED } from './documents.ts';

interface Use extends SubjectUse {
  at: CodePlace[];
  reads: FieldUse[];
  sends: FieldUse[];
}

/** Where in a result a selection set is. Under a root type it is in no subject yet. */
interface Cursor {
  type: GraphQLCompositeType;
  use: Use | undefined;
  names: readonly string[];
  placeOf: Definition['placeOf'];
}

const placeOfNode = ({ placeOf }: Pick<Cursor, 'placeOf'>, { loc }: ASTNode) => [placeOf(loc?.start ?? 0)];

/** Follows operations through a schema, and lists what they select and pass. */
class Resolver {
  readonly uses = new Map<string, Use>();
  /** The fragments that some operation has spread. */
  readonly spread = new Set<Definition>();
  /** Where root fields are selected that cannot be known. */
  readonly unknownRoots: CodePlace[] = [];
  readonly #schema: GraphQLSchema;
  readonly #fragments = new Map<string, [Definition, FragmentDefinitionNode][]>();
  /** A change is to a declaration, so one path to a fragment serves, however often a subject spreads it. */
  readonly #expanded = new Set<string>();

  constructor(schema: GraphQLSchema, definitions: readonly Definition[]) {
    this.#schema = schema;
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
    const { type, use } = cursor;
    const condition = typeName === undefined ? type : this.#schema.getType(typeName);
    if (!isCompositeType(condition)) return;
    if (condition === type || !isAbstractType(type)) return this.select(node.selectionSet, cursor);
    const isMember = (member: GraphQLCompositeType) =>
      member === condition ||
      (isAbstractType(condition) && !isUnionType(member) && this.#schema.isSubType(condition, member));
    for (const member of this.#schema.getPossibleTypes(type).filter(isMember)) {
      const names = [...cursor.names, fragmentOn(member.name)];
      use?.reads.push({ names, isWhole: false, at: placeOfNode(cursor, node) });
      this.select(node.selectionSet, { ...cursor, type: member, names });
    }
  }

  #selectField(node: FieldNode, cursor: Cursor): void {
    const { type } = cursor;
    const name = node.name.value;
    if (name === INTERPOLATED) return this.#selectUnknown(node, cursor);
    const field = isUnionType(type) ? undefined : own(type.getFields(), name);
    if (!field) return;
    const at = placeOfNode(cursor, node);
    // A root type's fields are subjects, also where a payload leads back to it.
    const isRoot = [
      this.#schema.getQueryType(),
      this.#schema.getMutationType(),
      this.#schema.getSubscriptionType(),
    ].some((root) => root === type);
    const use = isRoot || !cursor.use ? this.useOf(`${type.name}.${name}`) : cursor.use;
    const names = isRoot ? [] : [...cursor.names, name];
    if (isRoot) {
      use.isCalled = true;
      use.at.push(...at);
    }
    const result = getNamedType(field.type);
    use.reads.push({ names, isWhole: false, at });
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

/** The shortest path to each type that has fields. */
function pathsToTypes(schema: GraphQLSchema): Map<GraphQLCompositeType, { subject: string; names: string[] }> {
  const paths: ReturnType<typeof pathsToTypes> = new Map();
  const reach = (type: unknown, subject: string, names: string[]) => {
    if (isCompositeType(type) && !paths.has(type)) paths.set(type, { subject, names });
  };
  for (const { subject, field } of rootFieldsOf(schema)) reach(getNamedType(field.type), subject, []);
  for (const [type, { subject, names }] of paths) {
    for (const field of isUnionType(type) ? [] : Object.values(type.getFields()))
      reach(getNamedType(field.type), subject, [...names, field.name]);
    for (const member of isAbstractType(type) ? schema.getPossibleTypes(type) : [])
      reach(member, subject, [...names, fragmentOn(member.name)]);
  }
  return paths;
}

/** What the GraphQL operations in some files use of a schema. Those that are for another schema use nothing of it. */
export function usesInOperations(files: readonly SourceFile[], content: Json): Found {
  const schema = schemaOf(content);
  const { definitions, faults } = definitionsIn(files);
  const resolver = new Resolver(schema, definitions);
  for (const { node, placeOf } of definitions) {
    const type = node.kind === Kind.OPERATION_DEFINITION && schema.getRootType(node.operation);
    if (!type) continue;
    resolver.noteDirectives(node.directives, { placeOf });
    resolver.select(node.selectionSet, { type, use: undefined, names: [], placeOf });
  }
  // A client may put a fragment into an operation at run time, so one that none spreads counts too.
  const paths = once(() => pathsToTypes(schema));
  for (const definition of definitions) {
    const { node, placeOf } = definition;
    if (node.kind !== Kind.FRAGMENT_DEFINITION || resolver.spread.has(definition)) continue;
    const type = schema.getType(node.typeCondition.name.value);
    if (!isCompositeType(type)) continue;
    const { subject, names = [] } = paths().get(type) ?? {};
    resolver.select(node.selectionSet, {
      type,
      use: subject === undefined ? undefined : resolver.useOf(subject),
      names,
      placeOf,
    });
  }
  const notes = [
    ...faults.map((fault) => `code: a GraphQL operation does not parse, so every change counts. ${fault}`),
    ...resolver.unknownRoots.map(
      ({ file, line }) => `code: the root fields at ${file}, line ${line} are not written out, so every change counts`,
    ),
  ];
  return { uses: [...resolver.uses.values()], notes, isUnreliable: notes.length > 0 };
}
