import { getOrInsert, once } from '../collections/maps.ts';
import { bodyOf } from '../contracts/openapi/bodies.ts';
import type { Media } from '../contracts/openapi/content.ts';
import { schemaOfParameter } from '../contracts/openapi/parameters.ts';
import { contentOfResponse, responsesOf } from '../contracts/openapi/responses.ts';
import { nameOf, type Operation, Spec } from '../contracts/openapi/spec.ts';
import type { Direction } from '../model/finding.ts';
import { asArray, asObject, asString, asStrings, type Json, type JsonObject } from '../model/json.ts';
import {
  type Declarations,
  type ObjectType,
  type Subject,
  unionOf,
  type Value,
  valueOfObjects,
} from './declarations.ts';
import { SchemaValues } from './schema-values.ts';

const schemasIn = (spec: Spec, content: readonly Media[]) =>
  content.flatMap(({ raw }) => (raw.schema === undefined ? [] : spec.schema(raw.schema, 'body')));

/** Parameters and headers count as the fields of one more object. */
function valueOfParameters(spec: Spec, parameters: ReadonlyMap<string, JsonObject>, values: SchemaValues): Value {
  const fields = new Map<string, Value>();
  const read = (name: string): Value => {
    const raw = parameters.get(name) ?? {};
    const value = values.of(spec.schema(schemaOfParameter(spec, raw), name));
    return { ...value, declarations: [raw, ...value.declarations] };
  };
  const object: ObjectType = {
    name: undefined,
    fieldNames: [...parameters.keys()],
    isRequired: (name) => parameters.get(name)?.required === true,
    field: (name) => getOrInsert(fields, name, () => read(name)),
  };
  return valueOfObjects(parameters.size > 0 ? [object] : []);
}

function subjectOf(spec: Spec, operation: Operation, values: Record<Direction, SchemaValues>): Subject {
  const { subject: name, method, path, raw, reversed } = operation;
  const ofRequest = reversed ? values.output : values.input;
  const ofResponse = reversed ? values.input : values.output;
  const body = () => ofRequest.ofAll(schemasIn(spec, bodyOf(spec, operation)?.content ?? []));
  const bodiesOf = (responses: ReturnType<typeof responsesOf>) =>
    ofResponse.ofAll(
      responses.flatMap(({ written }) => schemasIn(spec, contentOfResponse(spec, operation, spec.object(written)))),
    );
  const request = once(() => {
    const parameters = spec.parameters(operation).parameters.filter((each) => each.in !== 'body');
    return unionOf([
      body(),
      valueOfParameters(spec, new Map(parameters.map((each) => [nameOf(each), each])), ofRequest),
    ]);
  });
  const response = once(() => {
    const responses = responsesOf(operation);
    const headers = responses.flatMap(({ written }) => Object.entries(asObject(spec.object(written).headers)));
    const byName = new Map(headers.map(([header, written]) => [header, spec.object(written)]));
    return unionOf([bodiesOf(responses), valueOfParameters(spec, byName, ofResponse)]);
  });
  if (reversed) return { name, address: { webhook: path }, sends: response, reads: request, result: body };
  return {
    name,
    address: { method, path, operationId: asString(raw.operationId), summary: asString(raw.summary) },
    sends: request,
    reads: response,
    result: once(() => bodiesOf(responsesOf(operation).filter(({ isSuccess }) => isSuccess))),
  };
}

export function declarationsOfOpenApi(content: Json): Declarations {
  const spec = new Spec(content);
  const values = { input: new SchemaValues('input'), output: new SchemaValues('output') };
  const { info, host, servers } = spec.root;
  return {
    subjects: spec.operations().map((operation) => subjectOf(spec, operation, values)),
    vendor: asStrings([
      asObject(info).title ?? null,
      host ?? null,
      ...asArray(servers).map((server) => asObject(server).url ?? null),
    ]),
  };
}
