import type { Kind } from '../model/contract.ts';
import { asObject, asString, isObject, type Json } from '../model/json.ts';
import { isUnderstood, PROSE } from '../schema/keywords.ts';
import { TYPE_NAMES } from '../schema/types.ts';
import { isCatalog } from './mcp/catalog.ts';

const SDL_DEFINITION = /(?:^|\s)(?:(?:type|interface|input|enum)\s+\w+(?:\s+implements[\w\s&]{1,500})?|schema)\s*[{@]/;

export const looksLikeSdl = (text: string): boolean => SDL_DEFINITION.test(text);

export function introspectionIn(document: Json): Json | undefined {
  return asObject(document).__schema ?? asObject(asObject(document).data).__schema;
}

function isJsonSchema(document: Json): boolean {
  if (!isObject(document)) return false;
  // A data file may name the schema that it follows, so only the meta-schemas count.
  if (/json-schema\.org\/(?:draft|schema)/.test(asString(document.$schema) ?? '')) return true;
  const entries = Object.entries(document);
  const known = entries.filter(([key, value]) => isUnderstood(key, value) || PROSE.has(key) || key.startsWith('x-'));
  const types = [document.type ?? []].flat();
  const isTyped = types.length > 0 && types.every((name) => TYPE_NAMES.has(asString(name) ?? '') && name !== 'file');
  const fields = Object.values(asObject(document.properties));
  const hasStructure = fields.length > 0 && fields.every((field) => isObject(field) || typeof field === 'boolean');
  const isComposed = ['$ref', 'allOf', 'anyOf', 'oneOf', 'enum', 'const'].some((key) => key in document);
  if (isTyped && hasStructure) return true;
  return known.length === entries.length && (isTyped || isComposed || (hasStructure && !('id' in document)));
}

/** The kind that a document shows itself to be. Plain data has none. */
export function detectKind(document: Json): Kind | undefined {
  const { openapi, swagger } = asObject(document);
  const version = openapi ?? swagger;
  if ((typeof version === 'string' || typeof version === 'number') && /^[23](?:\.|$)/.test(`${version}`))
    return 'openapi';
  if (isObject(introspectionIn(document))) return 'graphql';
  if (isCatalog(document)) return 'mcp';
  return isJsonSchema(document) ? 'json-schema' : undefined;
}
