import {
  asObject,
  asString,
  isObject,
  type Json,
  type JsonObject,
  jsonEqual,
  own,
  sortedUnion,
} from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import { wordsOf } from '../../text/similarity.ts';
import { pairBy, type RootWriter } from '../roots.ts';
import { settleSubjects } from '../subjects.ts';
import type { Tool } from './catalog.ts';
import { MCP } from './rules.ts';
import { fieldsOf, readSchema, type ToolSchemas } from './tool-schemas.ts';

/** Each hint's safe value. The protocol's default for every one of them is the other value. */
const SAFE_HINTS: Record<string, boolean> = {
  readOnlyHint: true,
  destructiveHint: false,
  idempotentHint: true,
  openWorldHint: false,
};
const METADATA_KEYS = new Set(['_meta', 'icons', 'size', 'cache_control']);
const TOOL_KEYS = ['name', 'inputSchema', 'outputSchema', 'annotations', 'execution'];
const SAYS_DEPRECATED = /\bdeprecated\b/i;

function titleOf({ name, title, annotations }: JsonObject): Json | undefined {
  const stated = title ?? asObject(annotations).title;
  const letters = (text: Json | undefined) => wordsOf(asString(text) ?? '').join('');
  // A title that only respells the name tells a model nothing new.
  return /^[\w -]*$/.test(asString(stated) ?? '') && letters(stated) === letters(name) ? undefined : stated;
}

/** Compares what tools, prompts and resources all have: text for the model, and keys that nothing else covers. */
export function compareCommon(
  out: RootWriter,
  before: JsonObject,
  after: JsonObject,
  covered: readonly string[],
): void {
  out.text(SINGLE.modelTextChanged, 'description', before.description, after.description);
  out.text(SINGLE.modelTextChanged, 'title', titleOf(before), titleOf(after));
  const [was, is] = [before, after].map(({ description }) => SAYS_DEPRECATED.test(asString(description) ?? ''));
  if (is && !was) out.change(SINGLE.deprecated);
  for (const keyword of sortedUnion(Object.keys(before), Object.keys(after))) {
    if (keyword === 'description' || keyword === 'title' || covered.includes(keyword)) continue;
    const [oldValue, newValue] = [own(before, keyword) ?? undefined, own(after, keyword) ?? undefined];
    if (METADATA_KEYS.has(keyword)) out.metadata(keyword, oldValue, newValue);
    else if (!jsonEqual(oldValue, newValue))
      out.change(SINGLE.notUnderstood, { keyword, before: oldValue, after: newValue });
  }
}

function compareAnnotations(out: RootWriter, oldTool: JsonObject, newTool: JsonObject): void {
  const [olds, news] = [asObject(oldTool.annotations), asObject(newTool.annotations)];
  // Where a tool has a title of its own, this one is a second text.
  if (oldTool.title !== undefined && newTool.title !== undefined && news.title !== newTool.title) {
    out.text(SINGLE.modelTextChanged, 'title', olds.title, news.title);
  }
  for (const keyword of sortedUnion(Object.keys(olds), Object.keys(news))) {
    const [before, after] = [own(olds, keyword), own(news, keyword)];
    if (keyword === 'title' || jsonEqual(before, after)) continue;
    const safe = own(SAFE_HINTS, keyword);
    // The other two hints have no meaning on a tool that only reads.
    const isMoot = news.readOnlyHint === true && after === undefined && keyword !== 'openWorldHint';
    const isUnknown = safe === undefined && (before !== undefined || typeof after !== 'boolean');
    const rule = isUnknown
      ? SINGLE.notUnderstood
      : safe !== undefined && before === safe && !isMoot
        ? MCP.lessSafe
        : MCP.annotated;
    out.change(rule, { keyword, before, after });
  }
}

function compareTaskSupport(out: RootWriter, oldTool: JsonObject, newTool: JsonObject): void {
  const [before, after] = [oldTool, newTool].map(({ execution }) => asObject(execution).taskSupport ?? 'forbidden');
  if (before === after || after === 'optional') out.metadata('task support', before, after);
  else out.change(MCP.taskSupportNarrowed, { before, after });
}

/** Why the official clients would refuse a tool, and with it the list that it is in. */
function faultOf({ definition, isNative, mayOutputAnything }: Tool): string | undefined {
  if (!isNative) return undefined;
  if (typeof definition.name !== 'string') return 'it has no name';
  if (definition.description !== undefined && typeof definition.description !== 'string')
    return 'its description is not a string';
  const isOutputBound = definition.outputSchema !== undefined && !mayOutputAnything;
  for (const key of isOutputBound ? ['inputSchema', 'outputSchema'] : ['inputSchema']) {
    const { type, properties = {}, required = [] } = asObject(definition[key]);
    if (type !== 'object') return `its ${key} lacks "type": "object"`;
    if (!isObject(properties) || !Array.isArray(required))
      return `its ${key} has a malformed "properties" or "required"`;
  }
  return undefined;
}

function compareTool(out: RootWriter, schemas: ToolSchemas, oldTool: Tool, newTool: Tool): void {
  const [before, after] = [oldTool.definition, newTool.definition];
  compareCommon(out, before, after, TOOL_KEYS);
  compareAnnotations(out, before, after);
  compareTaskSupport(out, before, after);
  let collapsed = schemas.compare(out.at({ location: 'input' }), 'input', before.inputSchema, after.inputSchema);
  const output = out.at({ location: 'output' });
  const [hadOutput, hasOutput] = [isObject(before.outputSchema), isObject(after.outputSchema)];
  if (hadOutput && hasOutput)
    collapsed = schemas.compare(output, 'output', before.outputSchema, after.outputSchema) || collapsed;
  else if (hadOutput || hasOutput) output.change(hadOutput ? MCP.outputRemoved : MCP.outputAdded);
  const fault = faultOf(newTool);
  if (fault !== undefined && faultOf(oldTool) === undefined && !collapsed) out.change(MCP.unloadable, { after: fault });
}

export function compareTools(
  out: RootWriter,
  schemas: ToolSchemas,
  olds: readonly Tool[],
  news: readonly Tool[],
): void {
  const named = (tools: readonly Tool[], subject: string) => tools.filter((tool) => tool.subject === subject).length;
  const pairing = pairBy(olds, news, ({ subject }) => [subject]);
  for (const tool of pairing.added) {
    const here = out.at({ subject: tool.subject });
    const [count, fault] = [named(news, tool.subject), faultOf(tool)];
    if (count > 1) here.change(MCP.duplicated, { after: count });
    if (fault !== undefined) here.change(MCP.unloadable, { after: fault });
  }
  const removed = pairing.removed.filter(({ subject }) => named(news, subject) === 0);
  const added = pairing.added.filter(({ subject }) => named(olds, subject) === 0);
  const pairs = settleSubjects(out, { ...pairing, removed, added }, ({ definition }) => ({
    description: asString(definition.description),
    members: fieldsOf(readSchema(definition.inputSchema, 'input').schema),
  }));
  for (const [before, after] of pairs) {
    if (!jsonEqual(before.definition, after.definition))
      compareTool(out.at({ subject: before.subject }), schemas, before, after);
  }
}
