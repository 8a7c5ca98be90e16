import type { Direction } from '../../model/finding.ts';
import { asObject, asString, type JsonObject, omit, sortedUnion } from '../../model/json.ts';
import { compareFields, type Field } from '../../schema/compare/fields.ts';
import { Recorder } from '../../schema/compare/pair.ts';
import { DIRECTED } from '../../schema/rules.ts';
import { Schema } from '../../schema/schema.ts';
import { ARRAY, describeTypes, NULL, OBJECT } from '../../schema/types.ts';
import type { RootWriter } from '../roots.ts';
import { reportGap, type SpecPair } from './context.ts';
import { HTTP_DIRECTED } from './rules.ts';
import { nameOf, type Operation, type Spec } from './spec.ts';

/** A parameter or a response header. */
interface Parameter extends Field {
  place: string;
  raw: JsonObject;
  isSwagger: boolean;
}

/** The specification says to ignore these: the body's media types describe them. */
const DESCRIBED_ELSEWHERE = new Set(['accept', 'content-type']);
const NOT_SCHEMA_KEYS = ['name', 'in', 'required', 'collectionFormat', 'allowEmptyValue', 'schema'];
const SWAGGER_STYLES: Record<string, string> = { ssv: 'spaceDelimited', pipes: 'pipeDelimited', tsv: 'tabDelimited' };
const LOCATIONS: Record<string, string> = {
  header: 'request headers',
  cookie: 'cookies',
  path: 'URL path',
  querystring: 'query string',
};

const schemas = new WeakMap<JsonObject, JsonObject>();

/** One schema for a parameter of any version, with the prose and the deprecation that stand beside it. */
export function schemaOfParameter(spec: Spec, raw: JsonObject): JsonObject {
  let schema = schemas.get(raw);
  if (!schema) {
    const inner = raw.schema ?? spec.object(Object.values(asObject(raw.content))[0]).schema;
    schema = inner === undefined && raw.type !== undefined ? omit(raw, NOT_SCHEMA_KEYS) : { allOf: [inner ?? true] };
    if (raw.description !== undefined) schema.description = raw.description;
    if (raw.deprecated === true) schema.deprecated = true;
    schemas.set(raw, schema);
  }
  return schema;
}

function parameterOf(spec: Spec, raw: JsonObject, place: string, name: string): Parameter {
  const site = `${place} ${name}`;
  const schema = spec.schema(schemaOfParameter(spec, raw), site);
  const required = place === 'path' || raw.required === true;
  return { name, schema, required, declared: true, site, place, raw, isSwagger: spec.isSwagger };
}

/** How a value of the given types is written. Most styles write a scalar alike. */
function styleOf({ raw, place, isSwagger }: Parameter, types: number): string {
  const mediaType = Object.keys(asObject(raw.content))[0];
  if (mediaType !== undefined) return mediaType;
  const format = asString(raw.collectionFormat) ?? 'csv';
  const usual = place === 'query' || place === 'cookie' ? 'form' : 'simple';
  const style = (isSwagger ? SWAGGER_STYLES[format] : asString(raw.style)) ?? usual;
  const explode = isSwagger ? format === 'multi' : (raw.explode ?? (style === 'form' || style === 'cookie')) === true;
  if (!(types & (ARRAY | OBJECT))) return style === 'label' || style === 'matrix' ? style : 'plain';
  if (style === 'deepObject' || (style === 'simple' && !(types & OBJECT))) return style;
  return explode ? `${style.endsWith('Delimited') ? 'form' : style}, exploded` : style;
}

/** `?tag=a` is also a list of one, so a scalar that became a list is held against the list's items. */
function asListItem(before: Parameter, after: Parameter): Schema | undefined {
  const [list, ...others] = after.schema.shapes.filter((shape) => shape.types !== NULL);
  const becameList = !(before.schema.types & (ARRAY | OBJECT)) && list?.types === ARRAY && others.length === 0;
  const takesOne = becameList && list.minItems <= 1 && !after.raw.content && after.raw.style !== 'deepObject';
  return takesOne ? Schema.of(list.items) : undefined;
}

function compareTransport(out: Recorder, before: Parameter, after: Parameter): void {
  const place = { step: before.name, site: before.site };
  const shared = before.schema.isAny || after.schema.isAny ? 0 : before.schema.types & after.schema.types;
  const [oldStyle, newStyle] = [styleOf(before, shared), styleOf(after, shared)];
  if (oldStyle !== newStyle) out.add(HTTP_DIRECTED.styleChanged, { ...place, before: oldStyle, after: newStyle });
  for (const keyword of ['allowEmptyValue', 'allowReserved']) {
    const [was, is] = [before.raw[keyword] === true, after.raw[keyword] === true];
    if (was !== is)
      out.add(was ? DIRECTED.tightened : DIRECTED.loosened, { ...place, keyword, before: was, after: is });
  }
}

function compareGroup(
  out: RootWriter,
  specs: SpecPair,
  direction: Direction,
  olds: Map<string, Parameter>,
  news: Map<string, Parameter>,
): void {
  const recorder = new Recorder(specs.comparer(direction, true), '');
  for (const [key, before] of olds) {
    const after = news.get(key);
    if (!after) continue;
    compareTransport(recorder, before, after);
    const item = direction === 'input' ? asListItem(before, after) : undefined;
    if (!item) continue;
    recorder.add(DIRECTED.typeWidened, {
      step: before.name,
      site: before.site,
      before: describeTypes(before.schema.types),
      after: 'array',
    });
    news.set(key, { ...after, schema: item });
  }
  compareFields(recorder, olds, news);
  if (recorder.changes.length > 0) out.add({ node: { changes: recorder.changes, edges: [] } });
  for (const { step, node } of recorder.edges) {
    const [key = '', before] = [...olds].find(([, parameter]) => parameter.name === step) ?? [];
    const after = news.get(key);
    out.add({ step, node, schemas: before && after && { before: before.schema, after: after.schema, direction } });
  }
}

/** Parameters by place, then by what identifies them there: a path's by position, a header's in any case. */
function groupParameters(
  spec: Spec,
  operation: Operation,
  raws: readonly JsonObject[],
): Map<string, Map<string, Parameter>> {
  const positions = [...operation.path.matchAll(/\{([^}]*)\}/g)].map((match) => match[1]);
  const groups = new Map<string, Map<string, Parameter>>();
  for (const raw of raws) {
    const [place = 'query', name] = [asString(raw.in), nameOf(raw)];
    const key =
      place === 'path'
        ? `${positions.indexOf(name)}`
        : place === 'header'
          ? name.toLowerCase()
          : place === 'querystring'
            ? ''
            : name;
    if (place === 'body' || place === 'formData' || (place === 'header' && DESCRIBED_ELSEWHERE.has(key))) continue;
    const group = groups.get(place) ?? new Map<string, Parameter>();
    groups.set(place, group.set(place === 'path' && key === '-1' ? name : key, parameterOf(spec, raw, place, name)));
  }
  return groups;
}

function keepShared(these: Map<string, Parameter>, those: ReadonlyMap<string, Parameter>): void {
  for (const key of these.keys()) if (!those.has(key)) these.delete(key);
}

export function compareParameters(
  out: RootWriter,
  specs: SpecPair,
  before: Operation,
  after: Operation,
  prefix: string,
): void {
  const [oldList, newList] = [specs.before.parameters(before), specs.after.parameters(after)];
  const oldGap = oldList.gaps.find((gap) => !newList.gaps.includes(gap));
  const newGap = newList.gaps.find((gap) => !oldList.gaps.includes(gap));
  reportGap(out.at({ location: `${prefix}parameter list` }), oldGap, newGap);
  const oldGroups = groupParameters(specs.before, before, oldList.parameters);
  const newGroups = groupParameters(specs.after, after, newList.parameters);
  for (const place of sortedUnion(oldGroups.keys(), newGroups.keys())) {
    const olds = oldGroups.get(place) ?? new Map<string, Parameter>();
    const news = newGroups.get(place) ?? new Map<string, Parameter>();
    // A template has its parameters whether or not they are declared, and an unreadable one is not a removed one.
    if (place === 'path' || newGap !== undefined) keepShared(olds, news);
    if (place === 'path' || oldGap !== undefined) keepShared(news, olds);
    const location = prefix + (LOCATIONS[place] ?? place);
    compareGroup(out.at({ location }), specs, before.reversed ? 'output' : 'input', olds, news);
  }
}

export function compareHeaders(
  out: RootWriter,
  specs: SpecPair,
  direction: Direction,
  before: JsonObject,
  after: JsonObject,
): void {
  if (specs.sameness.same(before.headers, after.headers)) return;
  const headersOf = (spec: Spec, response: JsonObject) =>
    new Map(
      Object.entries(asObject(response.headers))
        .filter(([name]) => name.toLowerCase() !== 'content-type')
        .map(([name, raw]) => [name.toLowerCase(), parameterOf(spec, spec.object(raw), 'response header', name)]),
    );
  compareGroup(out, specs, direction, headersOf(specs.before, before), headersOf(specs.after, after));
}
