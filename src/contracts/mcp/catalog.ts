import { getOrInsert } from '../../collections/maps.ts';
import {
  asArray,
  asObject,
  asString,
  isObject,
  type Json,
  type JsonObject,
  jsonEqual,
  omit,
} from '../../model/json.ts';

import { isStatelessVersion } from '../../model/mcp.ts';

export interface Tool {
  subject: string;
  /** In MCP's own form, whatever form it was written in. */
  definition: JsonObject;
  /** Whether an MCP client would be given it as it is written. */
  isNative: boolean;
  /** Whether its server's protocol version allows an output schema of any type. */
  mayOutputAnything: boolean;
}

const SCHEMA_KEYS = ['inputSchema', 'input_schema', 'parameters', 'configurable_props'];

const PIPEDREAM_TYPES: Record<string, JsonObject> = {
  string: { type: 'string' },
  integer: { type: 'integer' },
  boolean: { type: 'boolean' },
  object: { type: 'object' },
  any: {},
};

/** Finds the catalog in a bare list, a JSON-RPC answer, or a page of Pipedream components. */
export function catalogIn(document: Json): JsonObject {
  if (Array.isArray(document)) return { tools: document };
  const root = asObject(document);
  if (root.tools !== undefined || root.serverInfo !== undefined) return root;
  if (asObject(root.result).tools !== undefined) return asObject(root.result);
  const tools = root.functions ?? root.data ?? (root.configurable_props === undefined ? undefined : root);
  return tools === undefined ? root : { tools: isObject(tools) ? [tools] : tools };
}

function writtenTools({ tools }: JsonObject): JsonObject[] {
  if (isObject(tools)) return Object.entries(tools).map(([name, tool]) => ({ name, ...asObject(tool) }));
  return asArray(tools).map((tool) => asObject(asObject(tool).function ?? tool));
}

export function isCatalog(document: Json): boolean {
  const catalog = catalogIn(document);
  if (isObject(catalog.serverInfo) && (catalog.tools ?? catalog.capabilities) !== undefined) return true;
  const tools = writtenTools(catalog);
  if (tools.length === 0) return Array.isArray(asObject(document).tools) && Object.keys(catalog).length <= 2;
  const hasSchema = (tool: JsonObject) =>
    Array.isArray(tool.configurable_props) ||
    isObject(tool.inputSchema ?? tool.input_schema) ||
    asObject(tool.parameters).type === 'object' ||
    isObject(asObject(tool.parameters).properties);
  return tools.some((tool) => typeof (tool.name ?? tool.key) === 'string' && hasSchema(tool));
}

function pipedreamProperty(prop: JsonObject): JsonObject {
  const type = asString(prop.type) ?? 'any';
  const options = asArray(prop.options).map((option) => asObject(option).value ?? option);
  // Pipedream's own types, such as `app`, have no JSON type; a change of one is then reported as not understood.
  const value = {
    ...(PIPEDREAM_TYPES[type.replace(/\[\]$/, '')] ?? { pipedreamType: type }),
    ...(options.length > 0 && { enum: options }),
  };
  const notes = Object.entries({
    description: prop.description,
    default: prop.default,
    minimum: prop.min,
    maximum: prop.max,
    app: prop.app,
  });
  return {
    ...(type.endsWith('[]') ? { type: 'array', items: value } : value),
    ...Object.fromEntries(notes.flatMap(([key, note]) => (note === undefined ? [] : [[key, note]]))),
  };
}

function fromPipedream(component: JsonObject): JsonObject {
  const props = asArray(component.configurable_props)
    .map(asObject)
    .filter(({ type }) => type !== 'alert');
  const nameOf = (prop: JsonObject) => asString(prop.name) ?? '';
  return {
    name: component.key ?? component.name ?? null,
    description: component.description ?? null,
    annotations: component.annotations ?? {},
    inputSchema: {
      type: 'object',
      properties: Object.fromEntries(props.map((prop) => [nameOf(prop), pipedreamProperty(prop)])),
      required: props.filter((prop) => prop.optional !== true).map(nameOf),
    },
  };
}

export function toolsOf(catalog: JsonObject): Tool[] {
  return writtenTools(catalog).map((written) => {
    const foreignSchema = written.input_schema ?? written.parameters;
    let definition = written;
    if (written.configurable_props !== undefined) definition = fromPipedream(written);
    else if (written.inputSchema === undefined && (foreignSchema !== undefined || catalog.serverInfo === undefined)) {
      definition = {
        ...omit(written, [...SCHEMA_KEYS, 'type']),
        inputSchema: foreignSchema ?? { type: 'object', properties: {} },
      };
    }
    return {
      subject: asString(definition.name ?? written.type) ?? '(unnamed tool)',
      definition,
      isNative: definition === written,
      mayOutputAnything: isStatelessVersion(catalog.protocolVersion),
    };
  });
}

export interface Entry {
  subject: string;
  definition: JsonObject;
}

export const SECTIONS = [
  { list: 'prompts', prefix: 'prompt', key: 'name' },
  { list: 'resources', prefix: 'resource', key: 'uri' },
  { list: 'resourceTemplates', prefix: 'template', key: 'uriTemplate' },
] as const;

export function entriesOf(catalog: JsonObject, { list, prefix, key }: (typeof SECTIONS)[number]): Entry[] {
  return asArray(catalog[list])
    .map(asObject)
    .map((definition) => ({ subject: `${prefix}:${asString(definition[key]) ?? ''}`, definition }));
}

export const LISTS = ['tools', 'prompts', 'resources', 'resourceTemplates'] as const;
export type List = (typeof LISTS)[number];

/** A server's list by name or URI. A name has several definitions where the server repeats it. */
export function entriesByName(catalog: JsonObject, list: List): Map<string, JsonObject[]> {
  const key = SECTIONS.find((section) => section.list === list)?.key ?? 'name';
  const entries = new Map<string, JsonObject[]>();
  for (const definition of asArray(catalog[list]).map(asObject))
    getOrInsert(entries, asString(definition[key]) ?? '', () => []).push(definition);
  return entries;
}

/** Whether two servers' catalogs list the same definitions, in any order. */
export const hasSameEntries = (one: JsonObject, other: JsonObject, lists: readonly List[] = LISTS): boolean =>
  lists.every((list) => {
    const [these, those] = [entriesByName(one, list), entriesByName(other, list)];
    return these.size === those.size && [...these].every(([name, alike]) => jsonEqual(alike, those.get(name)));
  });
