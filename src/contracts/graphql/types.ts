import {
  type GraphQLEnumType,
  type GraphQLNamedType,
  type GraphQLSchema,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isScalarType,
} from 'graphql';
import { getOrInsert } from '../../collections/maps.ts';
import type { ChangeNode } from '../../model/change.ts';
import type { Direction } from '../../model/finding.ts';
import { Pair } from '../../schema/compare/pair.ts';
import { DIRECTED } from '../../schema/rules.ts';
import { pairBy } from '../roots.ts';
import { compareFields, compareInputs, Declaration, type TypeNodes } from './members.ts';
import { GRAPHQL } from './rules.ts';

function sortOf(type: GraphQLNamedType): string {
  if (isScalarType(type)) return 'a scalar';
  if (isEnumType(type)) return 'an enum';
  if (isInputObjectType(type)) return 'an input object';
  if (isObjectType(type)) return 'an object';
  return isInterfaceType(type) ? 'an interface' : 'a union';
}

const byName = ({ name }: { name: string }) => [name];

function compareEnums(out: Declaration, before: GraphQLEnumType, after: GraphQLEnumType, direction: Direction): void {
  const { pairs, removed, added } = pairBy(before.getValues(), after.getValues(), byName);
  if (removed.length > 0) out.add(DIRECTED.valuesRemoved[direction], { before: removed.flatMap(byName) });
  if (added.length > 0) out.add(DIRECTED.valuesAdded[direction], { after: added.flatMap(byName) });
  for (const [oldValue, newValue] of pairs)
    out.child(undefined, oldValue.name).documentation(oldValue, newValue, oldValue.name);
}

/** Compares each named type once for each direction in which it is used. */
export function typeNodes(oldSchema: GraphQLSchema, newSchema: GraphQLSchema): TypeNodes {
  const nodes = new Map<string, ChangeNode>();
  const rootTypes = [oldSchema.getQueryType(), oldSchema.getMutationType(), oldSchema.getSubscriptionType()];

  const compare = (name: string, direction: Direction): ChangeNode => {
    const out = new Declaration(name);
    const [before, after] = [oldSchema.getType(name), newSchema.getType(name)];
    // A root type's fields are subjects of their own, even where a payload leads back to it.
    if (!before || !after || rootTypes.some((type) => type === before)) return out;
    if (sortOf(before) !== sortOf(after)) {
      out.add(DIRECTED.typeChanged[direction], { before: sortOf(before), after: sortOf(after) });
      return out;
    }
    out.documentation(before, after);
    if (isEnumType(before) && isEnumType(after)) compareEnums(out, before, after, direction);
    if (
      isScalarType(before) &&
      isScalarType(after) &&
      before.specifiedByURL &&
      before.specifiedByURL !== after.specifiedByURL
    ) {
      out.add(DIRECTED.undecidable[direction], {
        keyword: 'specification',
        before: before.specifiedByURL,
        after: after.specifiedByURL,
      });
    }
    if (isInputObjectType(before) && isInputObjectType(after)) {
      const rule = after.isOneOf ? DIRECTED.tightened : DIRECTED.loosened;
      if (before.isOneOf !== after.isOneOf)
        out.add(rule.input, { keyword: '@oneOf', before: before.isOneOf, after: after.isOneOf });
      compareInputs(out, Object.values(before.getFields()), Object.values(after.getFields()), nodeOf);
    }
    if ((isObjectType(before) || isInterfaceType(before)) && (isObjectType(after) || isInterfaceType(after))) {
      compareFields(out, Object.values(before.getFields()), Object.values(after.getFields()), nodeOf);
      // A fragment on the interface no longer validates, so this is an input that is refused.
      for (const lost of pairBy(before.getInterfaces(), after.getInterfaces(), byName).removed) {
        out.add(DIRECTED.variantRemoved.input, { before: `fragments on ${lost.name}`, variant: lost.name });
      }
    }
    if (isAbstractType(before) && isAbstractType(after)) {
      const { pairs, removed, added } = pairBy(
        oldSchema.getPossibleTypes(before),
        newSchema.getPossibleTypes(after),
        byName,
      );
      for (const member of removed)
        out.add(DIRECTED.variantRemoved.input, { before: `fragments on ${member.name}`, variant: member.name });
      for (const member of added) {
        const isNewImplementer = isInterfaceType(after) && !oldSchema.getType(member.name);
        out.add(isNewImplementer ? GRAPHQL.implementerAdded : DIRECTED.variantAdded.output, { after: member.name });
      }
      for (const [member] of pairs) out.edges.push({ node: nodeOf(member.name, 'output'), variant: member.name });
    }
    return out;
  };

  const nodeOf: TypeNodes = (name, direction) =>
    getOrInsert(nodes, `${direction} ${name}`, () => new Pair(() => compare(name, direction)));
  return nodeOf;
}
