import type { Kind } from '../model/contract.ts';
import { asArray, asObject, asString, isObject, type Json, type JsonObject } from '../model/json.ts';

/** A contract format other than OpenAPI, GraphQL, JSON Schema and tool lists. */
export interface Format {
  /** With its article, for messages. */
  name: string;
  kind: Kind;
  matches(root: JsonObject, document: Json): boolean;
}

const isVersion = (value: Json | undefined) =>
  (typeof value === 'string' || typeof value === 'number') && /^\d+(?:\.|$)/.test(`${value}`);

const isAvroType = (value: Json) => {
  const { type, name, fields, symbols } = asObject(value);
  return (
    typeof name === 'string' &&
    ((type === 'record' && Array.isArray(fields)) || (type === 'enum' && Array.isArray(symbols)))
  );
};

const isDescribe = (value: Json) => {
  const { name, fields } = asObject(value);
  return typeof name === 'string' && asArray(fields).some((field) => asObject(field).soapType !== undefined);
};

const isCollection = ({ info, item }: JsonObject) =>
  Array.isArray(item) &&
  (/postman\.com\//.test(asString(asObject(info).schema) ?? '') || '_postman_id' in asObject(info));

const FORMATS: readonly Format[] = [
  {
    name: 'a Google Discovery document',
    kind: 'discovery',
    matches: ({ kind, discoveryVersion, resources }) =>
      kind === 'discovery#restDescription' || (discoveryVersion !== undefined && isObject(resources)),
  },
  { name: 'an OData CSDL document', kind: 'odata', matches: ({ Edmx }) => isObject(asObject(Edmx).DataServices) },
  {
    name: "a Salesforce object's description",
    kind: 'salesforce',
    matches: (_, document) => isDescribe(Array.isArray(document) ? (document[0] ?? null) : document),
  },
  {
    name: 'a Postman collection',
    kind: 'postman',
    matches: (root) => isCollection(root) || isCollection(asObject(root.collection)),
  },
  {
    name: 'an AsyncAPI document',
    kind: 'document',
    matches: ({ asyncapi, info }) => isVersion(asyncapi) && isObject(info),
  },
  {
    name: 'an OpenRPC document',
    kind: 'document',
    matches: ({ openrpc, methods }) => isVersion(openrpc) && Array.isArray(methods),
  },
  {
    name: 'an Avro schema',
    kind: 'document',
    matches: ({ protocol, types }, document) =>
      Array.isArray(document)
        ? document.length > 0 && document.every(isAvroType)
        : isAvroType(document) || (typeof protocol === 'string' && asArray(types).some(isAvroType)),
  },
  {
    name: 'an AWS service model',
    kind: 'document',
    matches: ({ smithy, shapes, operations, metadata }) =>
      isObject(shapes) && (isVersion(smithy) || (isObject(operations) && isObject(metadata))),
  },
  { name: 'a protobuf file', kind: 'document', matches: ({ protobuf }) => isObject(asObject(protobuf).nested) },
  {
    name: 'a WSDL document',
    kind: 'document',
    matches: ({ definitions, description }) =>
      ['portType', 'binding', 'service', 'interface'].some(
        (key) => asObject([asObject(definitions ?? description)[key] ?? null].flat()[0])['@name'] !== undefined,
      ),
  },
  {
    name: 'an OData CSDL document in JSON',
    kind: 'document',
    matches: ({ $Version, $EntityContainer }) => isVersion($Version) && $EntityContainer !== undefined,
  },
];

export const formatOf = (document: Json): Format | undefined =>
  FORMATS.find((format) => format.matches(asObject(document), document));

const PROTOBUF_SYNTAX = /^[ \t]*(?:syntax|edition)\s*=\s*["'](?:proto[23]|\d{4})["']\s*;/m;
/** A licence comes before it, but no more. */
const PROTOBUF_START = 20_000;

/** A document that only quotes such a file has more than comments before it. */
export function isProtobuf(text: string, uri: string): boolean {
  const start = text.slice(0, PROTOBUF_START);
  const index = PROTOBUF_SYNTAX.exec(start)?.index;
  if (index === undefined) return /\.proto(?:\.gz)?$/.test(uri) && /^(?:message|service|enum) \w+/m.test(text);
  return (
    start
      .slice(0, index)
      .replace(/\/\/.*|\/\*[^]*?\*\//g, '')
      .trim() === ''
  );
}
