import { groupBy } from '../../../collections/maps.ts';
import {
  asArray,
  asObject,
  asString,
  isObject,
  type Json,
  type JsonObject,
  mapValues,
  omit,
  own,
  sortedUnion,
  typeOf,
} from '../../../model/json.ts';
import { DEFAULT_LIMITS } from '../../../model/limits.ts';
import { parseIfJson } from '../../../text/parse.ts';
import { credentialsNamed, HIDDEN, hasSignsOfSecret } from '../../../text/secrets.ts';
import { addOperation, defined, jsonContent, type Translator } from '../translator.ts';
import { collectionIn, type PostmanRequest, requestsIn, splitUrl, valuesIn } from './collection.ts';

const VARIABLE = /\{\{\s*([^{}]*?)\s*\}\}/g;
/** An example's own record in a path. */
const RECORD_ID = /^(?:\d+|[\da-f-]{24,})$/i;

/** What the examples have in common. Nothing is required, and a null says nothing of the type. */
function schemaOf(examples: readonly Json[]): JsonObject {
  const values = examples.filter((value) => value !== null);
  const objects = values.filter(isObject);
  const types = sortedUnion(values.map(typeOf));
  const fieldOf = (name: string): [string, Json] => [name, schemaOf(objects.map((each) => own(each, name) ?? null))];
  return {
    ...(types.length > 0 && { type: types }),
    ...(objects.length > 0 && {
      properties: Object.fromEntries(sortedUnion(...objects.map(Object.keys)).map(fieldOf)),
    }),
    ...(types.includes('array') && { items: schemaOf(values.flatMap(asArray)) }),
  };
}

/** A variable may stand where JSON has a number, without quotes. */
function jsonIn(text: Json | undefined): Json[] {
  const filled = (asString(text) ?? '').replace(/"(?:[^"\\]|\\.)*"|(\{\{[^{}]*\}\})/g, (whole, bare?: string) =>
    bare ? 'null' : whole,
  );
  const value = parseIfJson(filled, 'an example', DEFAULT_LIMITS);
  return typeof value === 'object' && value !== null ? [value] : [];
}

const keysOf = (pairs: readonly Json[]) => sortedUnion(pairs.flatMap((pair) => asString(asObject(pair).key) || []));

function bodyOf(requests: readonly PostmanRequest[]): JsonObject {
  const bodies = requests.map(({ body }) => body);
  const form = (mode: string) => {
    const names = keysOf(bodies.flatMap((body) => (body.mode === mode ? asArray(body[mode]) : [])));
    return names.length > 0
      ? { schema: { type: 'object', properties: Object.fromEntries(names.map((name) => [name, {}])) } }
      : undefined;
  };
  const examples = bodies.flatMap(({ mode, raw }) => (mode === 'raw' ? jsonIn(raw) : []));
  const content = defined({
    'application/json': examples.length > 0 ? { schema: schemaOf(examples) } : undefined,
    'application/x-www-form-urlencoded': form('urlencoded'),
    'multipart/form-data': form('formdata'),
  });
  return Object.keys(content).length > 0 ? { requestBody: { content } } : {};
}

function responsesOf(requests: readonly PostmanRequest[]): JsonObject {
  const statusOf = ({ code }: JsonObject) => (typeof code === 'number' ? `${code}` : '200');
  const byStatus = groupBy(
    requests.flatMap(({ examples }) => examples),
    statusOf,
  ).map((examples): [string, Json] => {
    const bodies = examples.flatMap(({ body }) => jsonIn(body));
    return [statusOf(examples[0] ?? {}), bodies.length > 0 ? jsonContent(schemaOf(bodies)) : {}];
  });
  return Object.fromEntries(byStatus);
}

const pathOf = ({ url }: PostmanRequest) =>
  splitUrl(url)[1]
    .replace(VARIABLE, '{$1}')
    .replace(/(?<=\/)[^/]+/g, (segment) =>
      RECORD_ID.test(segment) ? '{id}' : segment.replace(/^:(\w[\w-]*)/, '{$1}'),
    );

function toOpenApi(source: Json): JsonObject {
  const collection = collectionIn(source);
  const variables = valuesIn(collection.variable);
  const paths: JsonObject = {};
  const withoutNames = (request: PostmanRequest) => `${request.method} ${pathOf(request).replace(/\{[^}]*\}/g, '{}')}`;
  for (const requests of groupBy(requestsIn(collection), withoutNames)) {
    const [first] = requests;
    if (!first) continue;
    const server = splitUrl(first.url)[0].replace(VARIABLE, (_, name: string) => variables.get(name) || '{server}');
    addOperation(paths, first.method, pathOf(first), {
      ...defined({ summary: first.name, description: first.description }),
      servers: [{ url: server }],
      parameters: keysOf(requests.flatMap(({ query }) => query)).map((name) => ({ name, in: 'query', schema: {} })),
      ...bodyOf(requests),
      responses: responsesOf(requests),
    });
  }
  const { name, version } = asObject(collection.info);
  return { openapi: '3.1.0', info: defined({ title: name, version: asString(version) }), paths };
}

/** What differs in each export, and scripts, which are no part of the contract. */
const LEFT_OUT = [
  'id',
  'uid',
  '_postman_id',
  '_exporter_id',
  'createdAt',
  'updatedAt',
  'lastUpdatedBy',
  'event',
  'cookie',
  'responseTime',
  'originalRequest',
];

/** People save collections with their own credentials in them, and a baseline goes into git. */
function stored(value: Json): Json {
  if (Array.isArray(value)) return value.map(stored);
  if (typeof value === 'string')
    return value.replace(
      /([?&]([\w-]+)=|"([\w-]+)"\s*:\s*")([^&"\s\\]+)/g,
      (whole, start: string, inQuery = '', inJson = '', held: string) =>
        isSecret(`${inQuery}${inJson}`, held) ? start + HIDDEN : whole,
    );
  if (!isObject(value)) return value;
  const kept = mapValues(omit(value, LEFT_OUT), (item, key) =>
    key === 'auth' && isObject(item) ? defined({ type: item.type }) : stored(item),
  );
  return isSecret(asString(value.key) ?? '', asString(value.value) ?? '') || value.type === 'secret'
    ? { ...kept, value: HIDDEN }
    : kept;
}

const isSecret = (name: string, value: string) =>
  value !== '' && !value.includes('{{') && (credentialsNamed(name, value).length > 0 || hasSignsOfSecret(value));

export const postman: Translator = { toOpenApi, stored, hasOnlyExamples: true };
