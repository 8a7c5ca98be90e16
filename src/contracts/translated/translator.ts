import type { Change, ChangeNode } from '../../model/change.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, type Json, type JsonObject, setOwn } from '../../model/json.ts';
import { escapePointer } from '../../schema/document.ts';
import type { ContractKind } from '../kind.ts';

/** Gives a format the rules, usage and repairs of OpenAPI. Its baselines hold the source, which is translated when it is used. */
export interface Translator {
  toOpenApi: (source: Json) => JsonObject;
  /** The source as a baseline holds it. It must translate to the same. */
  stored?: (source: Json) => Json;
  /** Set where bodies are known only from examples, which cannot prove a break. */
  hasOnlyExamples?: boolean;
}

/** For a vendor's type that is text and nothing else, so that a date that becomes text is a break, and not just a lost format. */
export const FREE_TEXT = { type: 'string', format: 'free-text' };

export const refTo = (name: string): JsonObject => ({ $ref: `#/components/schemas/${escapePointer(name)}` });
export const jsonContent = (schema: Json): JsonObject => ({ content: { 'application/json': { schema } } });
export const answering = (schema: Json | undefined): JsonObject => ({
  responses: schema === undefined ? { 204: {} } : { 200: jsonContent(schema) },
});
export const taking = (schema: Json): JsonObject => ({ requestBody: jsonContent(schema) });

/** Leaves out the keys that have no value. */
export const defined = (object: Record<string, Json | undefined>): JsonObject =>
  Object.fromEntries(Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : [[key, value]])));

export function addOperation(paths: JsonObject, method: string, path: string, operation: JsonObject): void {
  setOwn(paths, path, {
    ...asObject(Object.hasOwn(paths, path) ? paths[path] : null),
    [method.toLowerCase()]: operation,
  });
}

const asWarning = (change: Change): Change =>
  change.rule.severity === 'breaking' ? { ...change, rule: { ...change.rule, severity: 'warning' } } : change;

/** Schemas that are made from examples are trees, so this ends. */
const withWarnings = ({ changes, edges }: ChangeNode): ChangeNode => ({
  changes: changes.map(asWarning),
  edges: edges.map((edge) => ({ ...edge, node: withWarnings(edge.node) })),
});

/** Usage finds a deprecation by its place in the translation, so each source is translated once. */
const known = new WeakMap<object, JsonObject>();

export function translatedKind(
  { toOpenApi, stored, hasOnlyExamples }: Translator,
  openapi: ContractKind,
): ContractKind {
  const translated = (source: Json) => {
    if (typeof source !== 'object' || source === null) return toOpenApi(source);
    const spec = known.get(source) ?? toOpenApi(source);
    known.set(source, spec);
    return spec;
  };
  return {
    translated,
    ...(stored && { stored }),
    read(document, name) {
      if (Object.keys(asObject(translated(document).paths)).length > 0) return document;
      throw new InputError(`${name} describes no operation. Was it cut short, or is it of another kind?`);
    },
    subjects: (source) => openapi.subjects(translated(source)),
    routing: (source) => openapi.routing?.(translated(source)) ?? { routes: [], origins: [] },
    compare(before, after, options) {
      const changes = openapi.compare(translated(before), translated(after), options);
      const isOfBody = (location = '') => hasOnlyExamples && /body|response/.test(location);
      return {
        ...changes,
        roots: changes.roots.map((root) =>
          isOfBody(root.location) ? { ...root, node: withWarnings(root.node) } : root,
        ),
      };
    },
  };
}
