import { asArray, asObject, asString, isObject, type Json, type JsonObject } from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import { matchesGlob } from '../../text/glob.ts';
import { type Pairing, pairBy, type RootWriter } from '../roots.ts';
import { SUBJECT } from '../subject-rules.ts';
import { settleSubjects } from '../subjects.ts';
import { type Entry, entriesOf, SECTIONS } from './catalog.ts';
import { MCP } from './rules.ts';
import type { ToolSchemas } from './tool-schemas.ts';
import { compareCommon } from './tools.ts';

/** `{resources: {subscribe: true}}` declares `resources` and `resources.subscribe`. */
function capabilityNames(value: Json | undefined, prefix = ''): string[] {
  return Object.entries(asObject(value)).flatMap(([key, inner]) =>
    inner === true || isObject(inner) ? [prefix + key, ...capabilityNames(inner, `${prefix}${key}.`)] : [],
  );
}

function compareCapabilities(out: RootWriter, before: Json | undefined, after: Json | undefined): void {
  const outermostOnlyIn = (these: string[], those: string[]) => {
    const missing = these.filter((name) => !those.includes(name));
    return missing.filter((name) => !missing.some((outer) => name.startsWith(`${outer}.`)));
  };
  const [olds, news] = [capabilityNames(before), capabilityNames(after)];
  for (const name of outermostOnlyIn(olds, news)) out.change(MCP.capabilityRemoved, { before: name });
  for (const name of outermostOnlyIn(news, olds)) out.change(MCP.capabilityAdded, { after: name });
}

function argumentSchema(prompt: JsonObject): JsonObject {
  const all = asArray(prompt.arguments).map(asObject);
  const nameOf = ({ name }: JsonObject) => asString(name) ?? '';
  const property = ({ description = null, title = null }: JsonObject) => ({ type: 'string', description, title });
  return {
    type: 'object',
    properties: Object.fromEntries(all.map((argument) => [nameOf(argument), property(argument)])),
    required: all.filter(({ required }) => required === true).map(nameOf),
  };
}

function compareEntry(
  out: RootWriter,
  schemas: ToolSchemas,
  before: JsonObject,
  after: JsonObject,
  isPrompt: boolean,
): void {
  compareCommon(out, before, after, ['name', 'uri', 'uriTemplate', 'arguments', 'mimeType', 'annotations']);
  if (isPrompt) {
    schemas.compare(out.at({ location: 'arguments' }), 'input', argumentSchema(before), argumentSchema(after));
    return;
  }
  out.text(SINGLE.modelTextChanged, 'name', before.name, after.name);
  out.metadata('annotations', before.annotations, after.annotations);
  if (before.mimeType === undefined || after.mimeType === undefined)
    out.metadata('media type', before.mimeType, after.mimeType);
  else if (before.mimeType !== after.mimeType)
    out.change(MCP.mimeTypeChanged, { before: before.mimeType, after: after.mimeType });
}

function describePrompt({ definition }: Entry) {
  return {
    description: asString(definition.description),
    members: Object.keys(asObject(argumentSchema(definition).properties)),
  };
}

/** A resource that fits a template is one of the user's documents, which come, go and change. Any other may be one too. */
function settleResources(out: RootWriter, { pairs, removed, added }: Pairing<Entry>, ...catalogs: JsonObject[]) {
  const templates = catalogs
    .flatMap(({ resourceTemplates }) => asArray(resourceTemplates))
    .map((template) => (asString(asObject(template).uriTemplate) ?? '').replace(/\{[^}]*\}/g, '*'));
  const isData = ({ definition }: Entry) =>
    templates.some((template) => matchesGlob(template, asString(definition.uri) ?? ''));
  for (const entry of removed)
    out.at({ subject: entry.subject }).change({ ...SUBJECT.removed, severity: isData(entry) ? 'info' : 'warning' });
  return settleSubjects(out, { pairs: pairs.filter(([entry]) => !isData(entry)), removed: [], added });
}

/** Compares all of a catalog but its tools. */
export function compareServers(out: RootWriter, schemas: ToolSchemas, before: JsonObject, after: JsonObject): void {
  const server = out.at({ location: 'server' });
  const [oldInfo, newInfo] = [asObject(before.serverInfo), asObject(after.serverInfo)];
  for (const key of ['name', 'title', 'version']) server.metadata(key, oldInfo[key], newInfo[key]);
  server.metadata('protocol version', before.protocolVersion, after.protocolVersion);
  server.text(SINGLE.modelTextChanged, 'description', oldInfo.description, newInfo.description);
  server.text(SINGLE.modelTextChanged, 'set of instructions', before.instructions, after.instructions);
  compareCapabilities(server, before.capabilities, after.capabilities);
  for (const section of SECTIONS) {
    if (asArray(after.unlisted).includes(section.list)) {
      if (entriesOf(before, section).length > 0) server.change(MCP.listFailed, { before: section.prefix });
      continue;
    }
    const isPrompt = section.list === 'prompts';
    const pairing = pairBy(entriesOf(before, section), entriesOf(after, section), ({ subject }) => [subject]);
    const pairs =
      section.list === 'resources'
        ? settleResources(out, pairing, before, after)
        : settleSubjects(out, pairing, isPrompt ? describePrompt : undefined);
    for (const [oldEntry, newEntry] of pairs) {
      compareEntry(out.at({ subject: oldEntry.subject }), schemas, oldEntry.definition, newEntry.definition, isPrompt);
    }
  }
}
