import { InputError } from '../../model/errors.ts';
import {
  asObject,
  asString,
  byCodeUnit,
  isObject,
  type Json,
  type JsonObject,
  mapValues,
  omit,
} from '../../model/json.ts';
import type { ContractKind, SchemaRoot } from '../kind.ts';
import { RootWriter } from '../roots.ts';
import { skippedNotes } from '../subjects.ts';
import { catalogIn, entriesOf, LISTS, SECTIONS, toolsOf } from './catalog.ts';
import { compareResults, withoutResultCounts, withResultShapes } from './results.ts';
import { compareServers } from './server.ts';
import { ToolSchemas } from './tool-schemas.ts';
import { compareTools } from './tools.ts';

const SERVER_KEYS = ['serverInfo', 'capabilities', 'instructions', 'prompts', 'resources', 'resourceTemplates'];

const describesServer = (catalog: JsonObject) => SERVER_KEYS.some((key) => catalog[key] !== undefined);

function nameOf(item: Json): string {
  const { uri, uriTemplate, key, name } = asObject(asObject(item).function ?? item);
  return asString(uri ?? uriTemplate ?? key ?? name) ?? '';
}

export const mcp: ContractKind = {
  read(document, name, options) {
    const catalog = catalogIn(document);
    if (Array.isArray(catalog.tools) || isObject(catalog.tools) || isObject(catalog.serverInfo))
      return withResultShapes(catalog, options);
    throw new InputError(`${name} is not a tool catalog: it has no list of "tools"`);
  },
  // Examples stay: a model reads them, so they can carry an instruction as well as a description can.
  stored: (content) =>
    mapValues(asObject(content), (value, key) =>
      LISTS.some((list) => list === key) && Array.isArray(value)
        ? value.toSorted((a, b) => byCodeUnit(nameOf(a), nameOf(b)))
        : value,
    ),
  identity: (stored) => withoutResultCounts(omit(asObject(stored), ['clientCapabilities'])),
  capturedWith: (content) => asObject(content).clientCapabilities,
  samples: (content) =>
    new Map(Object.entries(asObject(asObject(content).results)).map(([tool, result]) => [tool, asObject(result)])),
  subjects(content) {
    const catalog = asObject(content);
    return [...toolsOf(catalog), ...SECTIONS.flatMap((section) => entriesOf(catalog, section))].map(({ subject }) => ({
      name: subject,
    }));
  },
  compare(oldContent, newContent) {
    const [before, after] = [asObject(oldContent), asObject(newContent)];
    const roots: SchemaRoot[] = [];
    const out = new RootWriter(roots);
    const schemas = new ToolSchemas();
    compareTools(out, schemas, toolsOf(before), toolsOf(after));
    const unsampled = compareResults(out, before, after);
    const isLopsided =
      describesServer(before) !== describesServer(after) && (before.serverInfo ?? after.serverInfo) !== undefined;
    if (!isLopsided) compareServers(out, schemas, before, after);
    const lopsided = isLopsided ? ['one side is only a tool list, so only tools were compared'] : [];
    return {
      roots,
      skipped: () => [...lopsided, ...unsampled, ...skippedNotes(schemas.skipped('old'), schemas.skipped('new'))],
    };
  },
};
