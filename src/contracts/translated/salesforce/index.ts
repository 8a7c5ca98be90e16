import { asArray, asObject, asString, type Json, type JsonObject, omit, own } from '../../../model/json.ts';
import { addOperation, answering, defined, FREE_TEXT, refTo, type Translator, taking } from '../translator.ts';

const formatted = (format: string) => ({ type: 'string', format });
const ID = formatted('record-id');
const NUMBER = { type: 'number' };

/** Any other type, such as `phone` or `picklist`, is text. */
const TYPES: Record<string, JsonObject> = {
  boolean: { type: 'boolean' },
  int: { type: 'integer' },
  long: { type: 'integer' },
  double: NUMBER,
  currency: NUMBER,
  percent: NUMBER,
  date: formatted('date'),
  datetime: formatted('date-time'),
  time: formatted('time'),
  id: ID,
  reference: ID,
  address: { type: 'object' },
  location: { type: 'object' },
  complexvalue: {},
  anyType: {},
};

type Use = 'read' | 'create' | 'update';

function schemaOf(field: JsonObject, use: Use): JsonObject {
  const { type, label, length, nillable, restrictedPicklist, picklistValues, deprecatedAndHidden } = field;
  const base = own(TYPES, asString(type) ?? '') ?? FREE_TEXT;
  // Old records keep a value that is no longer active.
  const values = asArray(picklistValues)
    .map(asObject)
    .filter(({ active }) => use === 'read' || active !== false)
    .map(({ value = null }) => value);
  const isClosed = restrictedPicklist === true && type === 'picklist';
  return {
    ...base,
    ...(values.length > 0 && { [isClosed ? 'enum' : 'x-extensible-enum']: values }),
    ...(use !== 'read' && base === FREE_TEXT && typeof length === 'number' && length > 0 && { maxLength: length }),
    ...defined({ description: label, nullable: nillable, deprecated: deprecatedAndHidden || undefined }),
  };
}

function recordOf(all: readonly JsonObject[], use: Use): JsonObject {
  const fields = all.filter((field) => use === 'read' || field[`${use}able`] === true);
  const isRequired = ({ nillable, defaultedOnCreate, type }: JsonObject) =>
    use === 'read' || (use === 'create' && nillable === false && defaultedOnCreate !== true && type !== 'boolean');
  const nameOf = ({ name }: JsonObject) => asString(name) ?? '';
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map((field) => [nameOf(field), schemaOf(field, use)])),
    required: fields.filter(isRequired).map(nameOf),
  };
}

function toOpenApi(source: Json): JsonObject {
  const paths: JsonObject = {};
  const schemas: [string, Json][] = [];
  for (const object of [source]
    .flat()
    .map(asObject)
    .filter(({ fields }) => Array.isArray(fields))) {
    const [name, fields] = [asString(object.name) ?? '', asArray(object.fields).map(asObject)];
    const [list, item] = [`/sobjects/${name}`, `/sobjects/${name}/{id}`];
    schemas.push([name, recordOf(fields, 'read')]);
    const add = (isAllowed: Json | undefined, method: string, path: string, operation: JsonObject) =>
      isAllowed !== false && addOperation(paths, method, path, operation);
    add(object.retrieveable, 'GET', item, answering(refTo(name)));
    add(object.createable, 'POST', list, { ...taking(recordOf(fields, 'create')), responses: { 201: {} } });
    add(object.updateable, 'PATCH', item, { ...taking(recordOf(fields, 'update')), ...answering(undefined) });
    add(object.deletable, 'DELETE', item, answering(undefined));
    for (const { relationshipName } of asArray(object.childRelationships).map(asObject))
      if (typeof relationshipName === 'string')
        add(true, 'GET', `${item}/${relationshipName}`, answering({ type: 'object' }));
    // Most applications read records with SOQL.
    const records = { type: 'array', items: refTo(name) };
    add(object.queryable, 'GET', `/query#${name}`, answering({ type: 'object', properties: { records } }));
  }
  return {
    openapi: '3.0.3',
    info: { title: 'Salesforce' },
    paths,
    components: { schemas: Object.fromEntries(schemas) },
  };
}

/** Record types say what the asking user may choose, so they differ from one login to the next. */
const stored = (source: Json): Json =>
  Array.isArray(source) ? source.map(stored) : omit(asObject(source), ['recordTypeInfos']);

export const salesforce: Translator = { toOpenApi, stored };
