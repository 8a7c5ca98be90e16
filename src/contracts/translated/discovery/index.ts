import { asArray, asObject, asString, type Json, type JsonObject, mapValues, omit } from '../../../model/json.ts';
import { addOperation, answering, defined, refTo, type Translator, taking } from '../translator.ts';

/** Bounds come as text. */
const numberOf = (text: Json | undefined) =>
  typeof text === 'string' && text !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;

/** Discovery's own names for formats that JSON Schema has. */
const formatOf = (format: Json | undefined) => (format === 'google-datetime' ? 'date-time' : format);

function schemaOf(written: Json): JsonObject {
  const { $ref, type, format, properties, additionalProperties, items, minimum, maximum, repeated, ...rest } =
    asObject(written);
  const { description, deprecated, readOnly, pattern, enum: values, default: fallback } = rest;
  const value = defined({
    ...(typeof $ref === 'string' && refTo($ref)),
    type: type === 'any' ? undefined : type,
    format: formatOf(format),
    properties: properties && mapValues(asObject(properties), schemaOf),
    additionalProperties: additionalProperties && schemaOf(additionalProperties),
    items: items && schemaOf(items),
    minimum: numberOf(minimum),
    maximum: numberOf(maximum),
    pattern,
    enum: values,
  });
  return {
    ...(repeated === true ? { type: 'array', items: value } : value),
    ...defined({ description, deprecated, readOnly, default: fallback }),
  };
}

const parametersOf = (parameters: Json | undefined): Json[] =>
  Object.entries(asObject(parameters)).map(([name, parameter]) => {
    const { location = 'query', required = false } = asObject(parameter);
    return { name, in: location, required, schema: schemaOf(parameter) };
  });

const methodsIn = ({ methods, resources }: JsonObject): JsonObject[] => [
  ...Object.values(asObject(methods)).map(asObject),
  ...Object.values(asObject(resources)).flatMap((resource) => methodsIn(asObject(resource))),
];

function toOpenApi(source: Json): JsonObject {
  const root = asObject(source);
  const paths: JsonObject = {};
  const common = parametersOf(root.parameters);
  const serversOf = (base: Json | undefined) => [{ url: `${asString(root.rootUrl) ?? ''}${asString(base) ?? ''}` }];
  for (const method of methodsIn(root)) {
    const { id, httpMethod, description, deprecated, request, response, scopes, mediaUpload } = method;
    // Many methods share a path such as `v1/{+name}`. The flat one spells that out.
    const path = `/${asString(method.flatPath ?? method.path) ?? ''}`.replace(/^\/+/, '/').replaceAll('{+', '{');
    const operation = {
      ...defined({ operationId: id, description, deprecated }),
      parameters: [...common, ...parametersOf(method.parameters)],
      ...(request && taking(schemaOf(request))),
      ...answering(response && schemaOf(response)),
      // Any one of the scopes is enough.
      security: asArray(scopes).map((scope) => ({ oauth2: [scope] })),
    };
    addOperation(paths, asString(httpMethod) ?? 'GET', path, operation);
    const upload = asString(asObject(asObject(asObject(mediaUpload).protocols).simple).path);
    // An upload's path is the method's own, under a prefix.
    const prefix = upload?.slice(0, Math.max(0, upload.lastIndexOf(`/${asString(method.path)}`)));
    if (prefix)
      addOperation(paths, asString(httpMethod) ?? 'POST', prefix + path, {
        ...operation,
        operationId: `${asString(id)}.upload`,
        servers: serversOf(''),
      });
  }
  return {
    openapi: '3.0.3',
    info: defined({ title: root.title ?? root.name, version: root.version, description: root.description }),
    servers: serversOf(root.servicePath),
    paths,
    components: {
      schemas: mapValues(asObject(root.schemas), schemaOf),
      securitySchemes: { oauth2: { type: 'oauth2', flows: {} } },
    },
  };
}

/** The revision is the day of the build, and changes when nothing else does. */
export const discovery: Translator = { toOpenApi, stored: (source) => omit(asObject(source), ['revision', 'etag']) };
