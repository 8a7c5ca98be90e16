import {
  asArray,
  asObject,
  asString,
  asStrings,
  byCodeUnit,
  isObject,
  type Json,
  type JsonObject,
  omit,
} from '../../model/json.ts';
import { SchemaDocument } from '../../schema/document.ts';
import { Schema } from '../../schema/schema.ts';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query'];
const MOST_REFERENCE_HOPS = 50;

export interface Operation {
  subject: string;
  method: string;
  /** The path template; for a webhook its name, and for a callback its expression. */
  path: string;
  raw: JsonObject;
  pathItem: JsonObject;
  /** True where the vendor calls the consumer, so that the request is the output. */
  reversed: boolean;
  /** Set where `path` has values for some of the subject's parameters. `isListed` says that their enums list those. */
  servedAs?: { isListed: boolean };
}

/** What stands in for an object whose reference leads nowhere. */
export interface Gap {
  unresolved: string;
}

export const entriesInOrder = (value: Json | undefined): [string, Json][] =>
  Object.entries(asObject(value))
    .filter(([key]) => !key.startsWith('x-'))
    .sort(([a], [b]) => byCodeUnit(a, b));

export const withoutParameterNames = (path: string): string => path.replace(/\{[^}]*\}/g, '{}');

/** An OpenAPI document of any version from 2.0 to 3.2. */
export class Spec {
  readonly root: JsonObject;
  readonly document: SchemaDocument;
  readonly isSwagger: boolean;
  /** Paths whose whole item is behind a reference that leads nowhere. */
  readonly unreadablePaths = new Map<string, string>();

  constructor(content: Json) {
    this.root = asObject(content);
    this.document = new SchemaDocument(content, { lenient: true });
    this.isSwagger = this.root.openapi === undefined;
  }

  /** Follows references to a parameter, body, response or the like. Keys beside a reference override its target's. */
  follow(value: Json | undefined): { found: JsonObject } | Gap {
    let found = asObject(value);
    for (let hops = 0; typeof found.$ref === 'string'; hops += 1) {
      const target = hops < MOST_REFERENCE_HOPS ? this.document.resolve(found.$ref)?.raw : undefined;
      if (!isObject(target)) return { unresolved: found.$ref };
      found = Object.keys(found).length === 1 ? target : { ...target, ...omit(found, ['$ref']) };
    }
    return { found };
  }

  object(value: Json | undefined): JsonObject {
    const followed = this.follow(value);
    return 'found' in followed ? followed.found : {};
  }

  schema(raw: Json | undefined, label: string): Schema {
    return raw === undefined ? Schema.ANY : Schema.of([this.document.inline(raw, label)]);
  }

  operationsIn(
    items: Json | undefined,
    reversed: boolean,
    name: (method: string, path: string) => string,
  ): Operation[] {
    return entriesInOrder(items).flatMap(([path, item]) => {
      const followed = this.follow(item);
      if (!('found' in followed)) {
        this.unreadablePaths.set(path, followed.unresolved);
        return [];
      }
      const pathItem = followed.found;
      const operations: Operation[] = [];
      const add = (verb: string, raw: Json | undefined) => {
        if (!isObject(raw)) return;
        const method = verb.toUpperCase();
        operations.push({ subject: name(method, path), method, path, raw: this.object(raw), pathItem, reversed });
      };
      for (const verb of METHODS) add(verb, pathItem[verb]);
      for (const [verb, raw] of Object.entries(asObject(pathItem.additionalOperations))) add(verb, raw);
      return operations;
    });
  }

  operations(): Operation[] {
    const calls = this.operationsIn(this.object(this.root.paths), false, (method, path) => `${method} ${path}`);
    const templates = new Map<string, string>();
    for (const { subject } of calls) {
      const twin = templates.get(withoutParameterNames(subject));
      if (twin)
        this.document.skipped.add(
          `${twin} and ${subject} differ only in their parameter names; each is compared with the path of the same spelling, if there is one`,
        );
      templates.set(withoutParameterNames(subject), subject);
    }
    const webhooks = this.operationsIn(this.root.webhooks ?? this.root['x-webhooks'], true, (method, name) =>
      method === 'POST' ? `WEBHOOK ${name}` : `WEBHOOK ${name} ${method}`,
    );
    return [...calls, ...webhooks];
  }

  /** The media types that OpenAPI 2.0 states beside a schema. */
  mediaTypes(operation: Operation, key: 'consumes' | 'produces'): string[] {
    const stated = asStrings(operation.raw[key] ?? this.root[key]);
    return stated.length > 0 ? stated : ['*/*'];
  }

  /** An operation's parameters over its path's, and the references among them that lead nowhere. */
  parameters(operation: Operation): { parameters: JsonObject[]; gaps: string[] } {
    const byKey = new Map<string, JsonObject>();
    const gaps: string[] = [];
    for (const written of [...asArray(operation.pathItem.parameters), ...asArray(operation.raw.parameters)]) {
      const followed = this.follow(written);
      if (!('found' in followed)) {
        gaps.push(followed.unresolved);
        continue;
      }
      const [place, name] = [asString(followed.found.in), nameOf(followed.found)];
      byKey.set(`${place} ${place === 'header' ? name.toLowerCase() : name}`, followed.found);
    }
    return { parameters: [...byKey.values()], gaps };
  }
}

export function nameOf({ name }: JsonObject): string {
  return typeof name === 'number' ? `${name}` : (asString(name) ?? '');
}
