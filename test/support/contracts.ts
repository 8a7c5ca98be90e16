export const object = (properties, required = [], more = {}) => ({ type: 'object', properties, required, ...more });
export const STRING = { type: 'string' };
export const INTEGER = { type: 'integer' };
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

export const jsonBody = (schema) => ({ content: { 'application/json': { schema } } });
export const returning = (schema, more = {}) => ({
  responses: { 200: { description: 'ok', ...jsonBody(schema) } },
  ...more,
});
export const taking = (schema) => ({ requestBody: jsonBody(schema), responses: { 204: { description: 'ok' } } });

export const spec = (paths, schemas = {}, more = {}) => ({
  openapi: '3.1.0',
  info: { title: 'Parcels', version: '1' },
  paths,
  ...more,
  components: { schemas, ...more.components },
});

/** A spec whose one operation returns an object with these fields. */
export const specReturning = (properties) => spec({ '/parcels': { get: returning(object(properties)) } });
export const V1 = specReturning({ id: STRING, grams: INTEGER });
export const V2 = specReturning({ id: STRING });

export const tool = (name, properties = {}, more = {}) => ({ name, inputSchema: object(properties), ...more });

/** One line for each finding, so that a test can assert the exact set. */
export const summarise = (findings) =>
  findings.map(({ severity, rule, path, renamedTo }) =>
    [severity, rule, path, renamedTo && `-> ${renamedTo}`].filter(Boolean).join(' '),
  );
