import { getOrInsert } from '../../collections/maps.ts';
import {
  asArray,
  asObject,
  asString,
  asStrings,
  isObject,
  type Json,
  type JsonObject,
  mapValues,
  omit,
  own,
  sortedUnion,
} from '../../model/json.ts';
import { DEFAULT_LIMITS, type Limits } from '../../model/limits.ts';
import { compareSampleShapes } from '../../schema/samples/compare.ts';
import { inferShape } from '../../schema/samples/infer.ts';
import { shapeFromJson, shapeToJson, withoutCounts } from '../../schema/samples/shape.ts';
import { Trail } from '../../schema/trail.ts';
import { parseIfJson } from '../../text/parse.ts';
import type { ReadOptions } from '../kind.ts';
import type { RootWriter } from '../roots.ts';
import { toolsOf } from './catalog.ts';
import { MCP } from './rules.ts';

const STRUCTURED = 'structured content';
const JSON_TEXT = 'JSON text';

/** The data in one result, and the forms in which the result came. */
function readResult({ structuredContent, content }: JsonObject, tool: string, limits: Limits) {
  const blocks = asArray(content).map(asObject);
  // Prose that happens to be a number is still prose, so only objects and lists count.
  const inText = blocks
    .flatMap(({ type, text }) => (type === 'text' && typeof text === 'string' && /^\s*[{[]/.test(text) ? text : []))
    .map((text) => parseIfJson(text, `the result of ${tool}`, limits))
    .filter((value) => value !== undefined);
  const isStructured = structuredContent !== undefined && structuredContent !== null;
  return {
    data: isStructured ? [structuredContent] : inText,
    forms: [
      ...(isStructured ? [STRUCTURED] : []),
      ...(inText.length > 0 ? [JSON_TEXT] : []),
      ...blocks.flatMap(({ type }) => asString(type) ?? []),
    ],
  };
}

/** The data that a tool's sampled calls gave. */
export function sampledResults(catalog: JsonObject, tool: string, limits: Limits): Json[] {
  return asArray(catalog.toolCallSamples)
    .map(asObject)
    .filter(({ name }) => name === tool)
    .flatMap(({ result }) => readResult(asObject(result), tool, limits).data);
}

/** Replaces the results of sampled calls, which hold live values, by their shape for each tool. */
export function withResultShapes(
  catalog: JsonObject,
  { limits = DEFAULT_LIMITS, ...options }: ReadOptions,
): JsonObject {
  if (catalog.toolCallSamples === undefined) return catalog;
  const byTool = new Map<string, ReturnType<typeof readResult>[]>();
  for (const { name, result } of asArray(catalog.toolCallSamples).map(asObject))
    if (typeof name === 'string') getOrInsert(byTool, name, () => []).push(readResult(asObject(result), name, limits));
  const shapes = [...byTool].map(([name, results]): [string, Json] => {
    const data = results.flatMap((result) => result.data);
    const forms = sortedUnion(...results.map((result) => result.forms));
    return [name, { forms, ...(data.length > 0 && { shape: shapeToJson(inferShape(data, options)) }) }];
  });
  return { ...omit(catalog, ['toolCallSamples']), results: Object.fromEntries(shapes) };
}

export function withoutResultCounts(content: Json): Json {
  if (!isObject(content) || !isObject(content.results)) return content;
  const results = mapValues(content.results, (result) => ({
    ...asObject(result),
    shape: withoutCounts(shapeFromJson(asObject(result).shape)),
  }));
  return { ...content, results };
}

function compareForms(trail: Trail, olds: string[], news: string[]): void {
  // An empty list may come as no content at all; and beside structured content, the rest is only its rendering.
  if (olds.length === 0 || news.length === 0 || (olds.includes(STRUCTURED) && news.includes(STRUCTURED))) return;
  for (const before of olds) if (!news.includes(before)) trail.add(MCP.formRemoved, { before });
  for (const after of news) if (!olds.includes(after)) trail.add(MCP.formAdded, { after });
}

/** Compares the results that both sides sampled, and gives notes on the others. */
export function compareResults(out: RootWriter, oldCatalog: JsonObject, newCatalog: JsonObject): string[] {
  const lists = (catalog: JsonObject, tool: string) => toolsOf(catalog).some(({ subject }) => subject === tool);
  const results = asObject(newCatalog.results);
  return sortedUnion(Object.keys(results)).flatMap((subject) => {
    if (!lists(newCatalog, subject)) return [`${subject} was not called, as the server has no such tool`];
    const [before, after] = [own(asObject(oldCatalog.results), subject), asObject(own(results, subject))];
    if (!isObject(before) || !lists(oldCatalog, subject))
      return [`the old contract has no result of ${subject}; approve again to watch it`];
    const trail = new Trail();
    compareForms(trail, asStrings(before.forms), asStrings(after.forms));
    compareSampleShapes(trail, before.shape, after.shape);
    out.at({ subject, location: 'result', side: 'output' }).add({ node: trail.node });
    return trail.notes.map((note) => `${subject}: ${note}`);
  });
}
