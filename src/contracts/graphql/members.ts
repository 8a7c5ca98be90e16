import {
  astFromValue,
  type ConstDirectiveNode,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLType,
  getNamedType,
  getNullableType,
  isListType,
  isNonNullType,
  isScalarType,
  print,
} from 'graphql';
import {
  type Change,
  type ChangeDetail,
  type ChangeNode,
  type Edge,
  ITEM,
  type Rule,
  type Step,
} from '../../model/change.ts';
import type { Direction } from '../../model/finding.ts';
import { squeezed } from '../../schema/compare/annotations.ts';
import { type Candidate, findRenames } from '../../schema/renames.ts';
import { DIRECTED, SINGLE } from '../../schema/rules.ts';
import { canonicalJson } from '../../text/stringify.ts';
import { pairBy } from '../roots.ts';
import { SUBJECT } from '../subject-rules.ts';
import { STANDARD_DIRECTIVES } from './schema.ts';

export type Field = GraphQLField<unknown, unknown>;
type Input = GraphQLArgument | GraphQLInputField;

interface Documented {
  description?: string | null;
  deprecationReason?: string | null;
  astNode?: { directives?: readonly ConstDirectiveNode[] } | null;
}

function appliedDirectives({ astNode }: Documented): string | undefined {
  const applied = astNode?.directives?.filter(({ name }) => !STANDARD_DIRECTIVES.has(name.value)) ?? [];
  return applied.map(print).sort().join(' ') || undefined;
}

/** Gives the node that compares the type of that name. */
export type TypeNodes = (name: string, direction: Direction) => ChangeNode;

/** The changes of one declaration, which `site` names as a schema coordinate. */
export class Declaration implements ChangeNode {
  readonly changes: Change[] = [];
  readonly edges: Edge[] = [];
  readonly site: string;

  constructor(site: string) {
    this.site = site;
  }

  add(rule: Rule, detail: ChangeDetail & Partial<Pick<Change, 'site' | 'variant'>> = {}): void {
    this.changes.push({ site: this.site, ...detail, rule });
  }

  child(step: Step | undefined, name: string, side?: Direction): Declaration {
    const node = new Declaration(`${this.site}.${name}`);
    this.edges.push({ step, node, side });
    return node;
  }

  documentation(before: Documented, after: Documented, keyword?: string): void {
    const [was, is] = [before.description ?? undefined, after.description ?? undefined];
    if (squeezed(was ?? '') !== squeezed(is ?? ''))
      this.add(SINGLE.proseChanged, { keyword: 'description', before: was, after: is });
    const directives = {
      keyword: 'directives',
      site: '',
      before: appliedDirectives(before),
      after: appliedDirectives(after),
    };
    // The server applies them to itself; no query names them.
    if (directives.before !== directives.after) this.add(SUBJECT.metadataChanged, directives);
    const [oldReason, newReason] = [before.deprecationReason ?? undefined, after.deprecationReason ?? undefined];
    if (oldReason === undefined && newReason !== undefined) {
      this.add(SINGLE.deprecated, { keyword, after: keyword === undefined ? newReason : `${keyword}: ${newReason}` });
    } else if (oldReason !== undefined && newReason === undefined) this.add(SINGLE.undeprecated);
    else if (oldReason !== newReason)
      this.add(SINGLE.proseChanged, { keyword: 'deprecation reason', before: oldReason, after: newReason });
  }
}

/** Compares two type references below their outermost `!`, and goes on into the named type. */
function compareReferences(
  out: Declaration,
  before: GraphQLType,
  after: GraphQLType,
  direction: Direction,
  types: TypeNodes,
): void {
  const [oldInner, newInner] = [getNullableType(before), getNullableType(after)];
  const detail = { before: before.toString(), after: after.toString() };
  if (isListType(oldInner) && isListType(newInner)) {
    const items = out.child(ITEM, '[]');
    compareNullability(items, oldInner.ofType, newInner.ofType, direction);
    compareReferences(items, oldInner.ofType, newInner.ofType, direction, types);
  } else if (isListType(oldInner) || isListType(newInner) || getNamedType(before).name !== getNamedType(after).name) {
    // Even where the JSON is the same, variables and fragments name the type.
    const isSwap = !isListType(oldInner) && !isListType(newInner) && !isScalarType(oldInner) && !isScalarType(newInner);
    // One named type for another is one change, wherever it is used.
    const names = { before: oldInner.toString(), after: newInner.toString(), site: 'type' };
    out.add(DIRECTED.typeChanged[direction], isSwap ? names : detail);
  } else {
    out.edges.push({ node: types(getNamedType(before).name, direction) });
  }
}

function compareNullability(out: Declaration, before: GraphQLType, after: GraphQLType, direction: Direction): void {
  if (isNonNullType(before) === isNonNullType(after)) return;
  const rule = isNonNullType(after) ? DIRECTED.becameNonNullable : DIRECTED.becameNullable;
  out.add(rule[direction], { before: before.toString(), after: after.toString() });
}

function defaultOf({ defaultValue, type, astNode }: Input): string | undefined {
  const literal = astNode?.defaultValue ?? (defaultValue === undefined ? undefined : astFromValue(defaultValue, type));
  return literal ? print(literal) : undefined;
}

const isRequired = (input: Input) => isNonNullType(input.type) && defaultOf(input) === undefined;

export function describeMember(member: Field | Input): Omit<Candidate, 'name'> {
  const deprecation = member.deprecationReason ? ` Deprecated: ${member.deprecationReason}` : '';
  return {
    description: `${member.description ?? ''}${deprecation}`,
    kind: getNullableType(member.type).toString(),
    members: 'args' in member ? member.args.map(({ name }) => name) : [],
  };
}

/** Reports members that went and came, and calls back for those that stayed or were renamed. */
function compareMembers<T extends Field | Input>(
  out: Declaration,
  direction: Direction,
  [olds, news]: [readonly T[], readonly T[]],
  compare: (node: Declaration, before: T, after: T) => void,
): void {
  const { pairs, removed, added } = pairBy(olds, news, ({ name }) => [name]);
  const candidates = (members: readonly T[]) =>
    members.map((member) => ({ ...describeMember(member), name: member.name }));
  const renames = findRenames(candidates(removed), candidates(added));
  for (const [before, after] of pairs) compare(out.child(before.name, before.name), before, after);
  for (const before of removed) {
    const node = out.child(before.name, before.name);
    const renamedTo = renames.get(before.name);
    node.add(DIRECTED.fieldRemoved[direction], { before: before.type.toString(), renamedTo });
    const after = added.find(({ name }) => name === renamedTo);
    if (after) compare(node, before, after);
  }
  const successors = new Set(renames.values());
  for (const after of added.filter(({ name }) => !successors.has(name))) {
    const rule = !('args' in after) && isRequired(after) ? SINGLE.requiredAdded : DIRECTED.fieldAdded[direction];
    out.child(after.name, after.name).add(rule, { after: after.type.toString() });
  }
}

export function compareInputs(
  out: Declaration,
  olds: readonly Input[],
  news: readonly Input[],
  types: TypeNodes,
): void {
  compareMembers(out, 'input', [olds, news], (node, before, after) => {
    node.documentation(before, after);
    const [oldDefault, newDefault] = [defaultOf(before), defaultOf(after)];
    if (isRequired(after) && !isRequired(before)) node.add(DIRECTED.becameRequired.input);
    else if (isRequired(before) && !isRequired(after)) node.add(DIRECTED.becameOptional.input);
    else {
      compareNullability(node, before.type, after.type, 'input');
      // `3` and `[3]` are one list, and `1` and `1.0` one number.
      const isRespelt =
        before.defaultValue !== undefined && canonicalJson(before.defaultValue) === canonicalJson(after.defaultValue);
      if (oldDefault !== newDefault && !isRespelt)
        node.add(DIRECTED.defaultChanged.input, { before: oldDefault, after: newDefault });
    }
    compareReferences(node, before.type, after.type, 'input', types);
  });
}

export function compareResult(out: Declaration, before: Field, after: Field, types: TypeNodes): void {
  compareNullability(out, before.type, after.type, 'output');
  compareReferences(out, before.type, after.type, 'output', types);
}

export function compareFields(
  out: Declaration,
  olds: readonly Field[],
  news: readonly Field[],
  types: TypeNodes,
): void {
  compareMembers(out, 'output', [olds, news], (node, before, after) => {
    node.documentation(before, after);
    compareInputs(node.child(undefined, '()', 'input'), before.args, after.args, types);
    compareResult(node, before, after, types);
  });
}
