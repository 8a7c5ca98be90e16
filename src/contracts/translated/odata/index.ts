import { getOrInsert, groupBy } from '../../../collections/maps.ts';
import type { Json, JsonObject } from '../../../model/json.ts';
import { addOperation, answering, type Translator, taking } from '../translator.ts';
import { attribute, children, itemTypeOf, Model } from './model.ts';

/** Writes the operations of a service. A key is a segment of the path, which `Set(key)` is another spelling of. */
class Operations {
  readonly paths: JsonObject = {};
  readonly #model: Model;
  /** By the full name of a type, or of a collection of it: the paths to which actions and functions are bound. */
  readonly #pathsOfType = new Map<string, string[]>();

  constructor(model: Model) {
    this.#model = model;
  }

  /** An entity set, a singleton or a contained navigation property. `may` says whether a kind of write is allowed. */
  addResource(path: string, type: string, notes: JsonObject, may: (write: Write) => boolean, level = 0): void {
    const model = this.#model;
    const itemType = itemTypeOf(type);
    const body = taking(model.schemaOfType(itemType ?? type));
    const add = (method: string, operation: JsonObject) =>
      addOperation(this.paths, method, path, { ...operation, ...notes });
    getOrInsert(this.#pathsOfType, model.fullName(type), () => []).push(path);
    add('GET', this.#returning(type, false));
    if (itemType !== undefined) {
      if (may('Insert')) add('POST', { ...body, ...this.#returning(itemType, false) });
      this.addResource(`${path}/{${level > 0 ? 'itemId' : 'id'}}`, itemType, notes, may, level);
      return;
    }
    if (may('Update')) add('PATCH', { ...body, ...answering(undefined) });
    if (path.endsWith('}') && may('Delete')) add('DELETE', answering(undefined));
    // Other navigation leads to entities that have a set of their own. Deeper ones are compared as fields.
    for (const [owner, element] of level === 0 ? model.lineageOf(type) : [])
      for (const property of children(element, 'NavigationProperty').filter(
        (each) => attribute(each, 'ContainsTarget') === 'true',
      )) {
        const name = attribute(property, 'Name');
        this.addResource(
          `${path}/${name}`,
          model.typeOf(property),
          model.notesOn(property, `${owner}/${name}`),
          () => true,
          1,
        );
      }
  }

  /** `overloads` have one name, and are bound to one type or to none. A parameter is required if it is in each. */
  addCall(method: string, name: string, overloads: readonly JsonObject[]): void {
    const model = this.#model;
    const [first = {}] = overloads;
    const isBound = attribute(first, 'IsBound') === 'true';
    const lists = overloads.map((each) => children(each, 'Parameter').slice(Number(isBound)));
    const parameters = groupBy(lists.flat(), (each) => attribute(each, 'Name')).map(([parameter = {}, ...others]) => ({
      name: attribute(parameter, 'Name'),
      in: 'query',
      schema: model.schemaOfValue(parameter),
      required:
        others.length + 1 === lists.length &&
        !model.annotation(parameter, '', 'OptionalParameter') &&
        (method === 'GET' || attribute(parameter, 'Nullable') === 'false'),
    }));
    const properties = Object.fromEntries(parameters.map((each) => [each.name, each.schema]));
    const required = parameters.filter((each) => each.required).map((each) => each.name);
    const result = attribute(children(first, 'ReturnType')[0], 'Type') || attribute(first, 'ReturnType');
    const operation = {
      ...(method === 'GET' || model.isLegacy ? { parameters } : taking({ type: 'object', properties, required })),
      ...(result ? this.#returning(result, result.startsWith('Edm.')) : answering(undefined)),
      ...model.notesOn(first, ''),
    };
    const bound = model.fullName(attribute(children(first, 'Parameter')[0], 'Type'));
    // Where no path here has the type, its name stands for the way to it.
    const prefixes = isBound ? (this.#pathsOfType.get(bound) ?? [`/${bound}`]) : [''];
    for (const prefix of prefixes) addOperation(this.paths, method, `${prefix}/${name}`, operation);
  }

  #returning(type: string, isPrimitive: boolean): JsonObject {
    const { isLegacy } = this.#model;
    const holding = (key: string, schema: Json) => ({ type: 'object', properties: { [key]: schema } });
    const value = this.#model.schemaOfType(type);
    const body = isPrimitive || itemTypeOf(type) ? holding(isLegacy ? 'results' : 'value', value) : value;
    return answering(isLegacy ? holding('d', body) : body);
  }
}

/** Each with the attribute by which services before version 4 forbid it. */
const WRITES = { Insert: 'creatable', Update: 'updatable', Delete: 'deletable' };
type Write = keyof typeof WRITES;

function addContainer(operations: Operations, model: Model, container: JsonObject, namespace: string): void {
  for (const element of [...children(container, 'EntitySet'), ...children(container, 'Singleton')]) {
    const name = attribute(element, 'Name');
    const target = `${namespace}.${attribute(container, 'Name')}/${name}`;
    const may = (write: Write) =>
      attribute(element, WRITES[write]) !== 'false' &&
      !children(model.annotation(element, target, `${write}Restrictions`) ?? {}, 'Record')
        .flatMap((record) => children(record, 'PropertyValue'))
        .some(
          (value) =>
            /^(?:Insert|Updat|Delet)able$/.test(attribute(value, 'Property')) && attribute(value, 'Bool') === 'false',
        );
    const type = attribute(element, 'Type') || `Collection(${attribute(element, 'EntityType')})`;
    operations.addResource(`/${name}`, type, model.notesOn(element, target), may);
  }
  for (const call of model.isLegacy ? children(container, 'FunctionImport') : [])
    operations.addCall(attribute(call, 'HttpMethod') || 'POST', attribute(call, 'Name'), [call]);
}

function toOpenApi(source: Json): JsonObject {
  const model = new Model(source);
  const operations = new Operations(model);
  for (const schema of model.schemas)
    for (const container of children(schema, 'EntityContainer'))
      addContainer(operations, model, container, attribute(schema, 'Namespace'));
  // A document without a container describes types for another one to use.
  if (Object.keys(operations.paths).length === 0)
    for (const type of model.namesOf('EntityType')) operations.addResource(`/${type}`, type, {}, () => true);
  const keyOf = (call: JsonObject) =>
    `${attribute(call, 'Name')} ${attribute(call, 'IsBound') === 'true' && model.fullName(attribute(children(call, 'Parameter')[0], 'Type'))}`;
  for (const [tag, method] of Object.entries({ Action: 'POST', Function: 'GET' }))
    for (const overloads of groupBy(
      model.schemas.flatMap((schema) => children(schema, tag)),
      keyOf,
    ))
      operations.addCall(method, attribute(overloads[0], 'Name'), overloads);
  const title = attribute(model.schemas[0], 'Namespace');
  return { openapi: '3.0.3', info: { title }, paths: operations.paths, components: { schemas: model.components() } };
}

export const odata: Translator = { toOpenApi };
