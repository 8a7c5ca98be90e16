import type { Direction } from '../../model/finding.ts';
import { asObject, asString, type JsonObject, omit, own, sortedUnion } from '../../model/json.ts';
import { compareFields, type Field, fieldOf } from '../../schema/compare/fields.ts';
import { Recorder } from '../../schema/compare/pair.ts';
import { DIRECTED } from '../../schema/rules.ts';
import { Schema } from '../../schema/schema.ts';
import { fieldNames } from '../../schema/shape.ts';
import { ARRAY, describeTypes, NULL, OBJECT } from '../../schema/types.ts';
import type { RootWriter } from '../roots.ts';
import { reportGap, type SpecPair } from './context.ts';
import { HTTP_DIRECTED } from './rules.ts';
import { sendsCredential } from './security.ts';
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
};

export const swaggerStyleOf = ({ collectionFormat }: JsonObject): string | undefined =>
  own(SWAGGER_STYLES, asString(collectionFormat) ?? '');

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
  const usual = place === 'query' || place === 'cookie' ? 'form' : 'simple';
  const style = (isSwagger ? swaggerStyleOf(raw) : asString(raw.style)) ?? usual;
  const explode = isSwagger
    ? raw.collectionFormat === 'multi'
    : (raw.explode ?? (style === 'form' || style === 'cookie')) === true;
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
    const [place = 'query', name] = [raw.in === 'querystring' ? 'query' : asString(raw.in), nameOf(raw)];
    const key =
      place === 'path'
        ? `${positions.indexOf(name)}`
        : place === 'header'
          ? name.toLowerCase()
          : raw.in === 'querystring'
            ? ''
            : name;
    if (place === 'body' || place === 'formData' || (place === 'header' && DESCRIBED_ELSEWHERE.has(key))) continue;
    const group = groups.get(place) ?? new Map<string, Parameter>();
    groups.set(place, group.set(place === 'path' && key === '-1' ? name : key, parameterOf(spec, raw, place, name)));
  }
  return groups;
}

/** `?a=1&b=2` is an exploded object as much as two parameters. An object that the other side lacks is taken apart. */
function unfoldObjects(
  these: Map<string, Parameter>,
  those: ReadonlyMap<string, Parameter>,
  direction: Direction,
): void {
  for (const [key, parameter] of these) {
    const [shape, ...others] = parameter.schema.shapes.filter(({ types }) => types !== NULL);
    const style = parameter.raw.in === 'querystring' ? 'form, exploded' : styleOf(parameter, OBJECT);
    if (those.has(key) || shape?.types !== OBJECT || others.length > 0 || !/^form, exploded$|^deepObject$/.test(style))
      continue;
    const members = fieldNames(shape)
      .flatMap((name) => fieldOf(shape, name, direction) ?? [])
      .map((field) => ({ ...field, name: style === 'deepObject' ? `${parameter.name}[${field.name}]` : field.name }));
    if (!members.some(({ name }) => those.has(name))) continue;
    these.delete(key);
    for (const field of members)
      these.set(field.name, { ...parameter, ...field, raw: {}, required: field.required && parameter.required });
  }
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
  const direction = before.reversed ? 'output' : 'input';
  const oldGroups = groupParameters(specs.before, before, oldList.parameters);
  const newGroups = groupParameters(specs.after, after, newList.parameters);
  for (const place of sortedUnion(oldGroups.keys(), newGroups.keys())) {
    const olds = oldGroups.get(place) ?? new Map<string, Parameter>();
    const news = newGroups.get(place) ?? new Map<string, Parameter>();
    if (place === 'query') {
      unfoldObjects(olds, news, direction);
      unfoldObjects(news, olds, direction);
    }
    // A key that moved between a parameter and a security scheme is sent as before.
    for (const key of olds.keys())
      if (!news.has(key) && sendsCredential(specs.after, after, place, key)) olds.delete(key);
    for (const key of news.keys())
      if (!olds.has(key) && sendsCredential(specs.before, before, place, key)) news.delete(key);
    // A template has its parameters whether or not they are declared, and an unreadable one is not a removed one.
    if (place === 'path' || newGap !== undefined) keepShared(olds, news);
    if (place === 'path' || oldGap !== undefined) keepShared(news, olds);
    const location = prefix + (LOCATIONS[place] ?? place);
    // A caller always sends the parameters in the URL's path.
    compareGroup(out.at({ location, side: place === 'path' ? undefined : direction }), specs, direction, olds, news);
  }
}

export function compareHeaders(
  out: RootWriter,
  specs: SpecPair,
  direction: Direction,
  before: JsonObject,
  after: JsonObject,
): void {
  if (specs.sameness.same(before.headers, after.headers, true)) return;
  const headersOf = (spec: Spec, response: JsonObject) =>
    new Map(
      Object.entries(asObject(response.headers))
        .filter(([name]) => name.toLowerCase() !== 'content-type')
        .map(([name, raw]) => [name.toLowerCase(), parameterOf(spec, spec.object(raw), 'response header', name)]),
    );
  compareGroup(
    out.at({ side: direction }),
    specs,
    direction,
    headersOf(specs.before, before),
    headersOf(specs.after, after),
  );
}
