import { z } from 'zod';
import { channelSchema } from '../alerts/registry.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import { asObject, isObject, type Json, type JsonObject, mapValues, omit } from '../model/json.ts';
import { defaultsSchema, fileSchema, heartbeatSchema, targetSchema } from './schema.ts';

const VARIABLE = { type: 'string', pattern: '\\$\\{' };

/** Lets a `${VARIABLE}` stand for any scalar. With `isPartial`, nothing is required, as another layer may supply it. */
function loosened(schema: Json, isPartial: boolean): Json {
  if (Array.isArray(schema)) return schema.map((each) => loosened(each, isPartial));
  if (!isObject(schema)) return schema;
  const entries = Object.entries(
    omit(schema, ['$schema', 'format', ...(isPartial ? ['required', 'default'] : [])]),
  ).map(([keyword, value]): [string, Json] => {
    if (keyword === 'properties') return [keyword, mapValues(asObject(value), (field) => loosened(field, isPartial))];
    // A partial value can fit several members of a union, which `oneOf` would refuse.
    return [
      keyword === 'oneOf' ? 'anyOf' : keyword,
      ['default', 'enum', 'const', 'propertyNames'].includes(keyword) ? value : loosened(value, isPartial),
    ];
  });
  const rest = Object.fromEntries(entries);
  return rest.type === 'number' || rest.type === 'integer' || rest.enum ? { anyOf: [rest, VARIABLE] } : rest;
}

function jsonSchemaOf(schema: z.ZodType, isPartial = false): JsonObject {
  const written: Json = JSON.parse(
    JSON.stringify(z.toJSONSchema(schema, { io: 'input', target: 'draft-7', unrepresentable: 'any' })),
  );
  return asObject(loosened(written, isPartial));
}

const reference = (name: string) => ({ $ref: `#/definitions/${name}` });
const orEmpty = (schema: Json) => ({ anyOf: [schema, { type: 'null' }] });
const named = (each: Json) =>
  orEmpty({ type: 'object', propertyNames: { pattern: NAME_PATTERN.source }, additionalProperties: each });
const withKeys = (schema: JsonObject, keys: JsonObject) => ({
  ...schema,
  properties: { ...asObject(schema.properties), ...keys },
});

/** The schema of driftmend.yaml for editors, made from the one that the config is validated with. */
export function configJsonSchema(): JsonObject {
  const watch = { type: 'boolean' };
  const layer = withKeys(jsonSchemaOf(targetSchema, true), { watch });
  const file = withKeys(jsonSchemaOf(fileSchema), {
    defaults: orEmpty(jsonSchemaOf(defaultsSchema)),
    heartbeat: jsonSchemaOf(heartbeatSchema),
    targets: named(reference('target')),
    alerts: named(jsonSchemaOf(channelSchema)),
  });
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'driftmend.yaml',
    ...file,
    patternProperties: { '^x-': true },
    definitions: {
      // Nothing is required of it either, as an environment or an account may supply the rest.
      target: withKeys(layer, {
        environments: named(orEmpty(reference('environment'))),
        accounts: named(orEmpty(reference('account'))),
      }),
      environment: layer,
      account: withKeys(layer, { environment: { type: 'string' } }),
    },
  };
}
