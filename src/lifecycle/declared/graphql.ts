import { getNamedType, isAbstractType, isEnumType, isInputObjectType, isInterfaceType, isObjectType } from 'graphql';
import { getOrInsert } from '../../collections/maps.ts';
import { schemaOf } from '../../contracts/graphql/schema.ts';
import type { Json } from '../../model/json.ts';
import type { DeclaredSighting } from '../../model/notice.ts';
import { declaredSighting, reachingRoots } from './text.ts';

/** Every `@deprecated` field, argument and enum value, with the root fields that reach it. */
export function declaredInGraphql(content: Json): DeclaredSighting[] {
  const schema = schemaOf(content);
  const rootTypes = new Set<unknown>([schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]);
  const subjects = new Set<string>();
  /** For each type, the types and root fields that use it. */
  const users = new Map<string, Set<string>>();
  const marks: { owner: string; coordinate: string; reason: string }[] = [];
  const use = (used: string, owner: string) => getOrInsert(users, used, () => new Set()).add(owner);
  const note = (owner: string, coordinate: string, reason: string | null | undefined) => {
    if (typeof reason === 'string') marks.push({ owner, coordinate, reason });
  };

  for (const type of Object.values(schema.getTypeMap())) {
    if (isEnumType(type))
      for (const value of type.getValues()) note(type.name, `${type.name}.${value.name}`, value.deprecationReason);
    if (isAbstractType(type)) for (const member of schema.getPossibleTypes(type)) use(member.name, type.name);
    const inputs = isInputObjectType(type) ? Object.values(type.getFields()) : [];
    const fields = isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : [];
    for (const field of [...inputs, ...fields]) {
      const coordinate = `${type.name}.${field.name}`;
      const owner = rootTypes.has(type) ? coordinate : type.name;
      if (rootTypes.has(type)) subjects.add(coordinate);
      note(owner, coordinate, field.deprecationReason);
      use(getNamedType(field.type).name, owner);
      for (const argument of 'args' in field ? field.args : []) {
        note(owner, `${coordinate}(${argument.name}:)`, argument.deprecationReason);
        use(getNamedType(argument.type).name, owner);
      }
    }
  }
  const reaching = new Map<string, string[]>();
  return marks.flatMap(({ owner, coordinate, reason }) => {
    const found = getOrInsert(reaching, owner, () => reachingRoots(owner, users, (node) => subjects.has(node)));
    const place = {
      key: coordinate,
      declaration: coordinate,
      subjects: found,
      path: subjects.has(coordinate) ? undefined : coordinate,
    };
    return found.length > 0 ? declaredSighting(place, '@deprecated', reason) : [];
  });
}
