import { expect, it } from 'vitest';
import {
  buildSchema,
  deprecatedIn,
  GraphQLError,
  NoSchemaIntrospectionCustomRule,
  SDL,
  serving,
} from '../support/graphql.ts';
import { listen } from '../support/http.ts';
import { watching } from '../support/in-process.ts';

it.each([
  [
    ['__Type.isOneOf', '__Directive.args'],
    ['TINY', 'boxes', 'colour', 'page'],
  ],
  [
    ['__Type.specifiedByURL', '__Directive.isRepeatable', '__Field.args', '__Type.inputFields'],
    ['TINY', 'boxes'],
  ],
])('asks an older server without %j for what it has', async (lacking, deprecated) => {
  const older = (context) => ({
    Field({ name, arguments: given }) {
      if (!lacking.includes(`${context.getParentType()}.${name.value}`)) return;
      const unknown = /args|inputFields/.test(name.value) ? given[0]?.name.value : name.value;
      if (unknown) context.reportError(new GraphQLError(`Unknown "${unknown}".`));
    },
  });
  const { url } = await listen(serving(() => ({ schema: buildSchema(SDL), validationRules: [older] })));
  const place = watching({ type: 'graphql', url });
  await place.approve();
  expect(deprecatedIn(place)).toEqual(deprecated);
});

it.each([
  [
    'has introspection turned off',
    serving(() => ({ schema: buildSchema(SDL), validationRules: [NoSchemaIntrospectionCustomRule] })),
  ],
  ['refused the introspection query. It said: try later', () => ({ errors: [{ message: 'try later' }] })],
  ['answered without a schema', () => ({ data: { __schema: null } })],
  ['Is it a login or an error page?', (_, response) => response.end('<html>Sign in')],
  ['answered 401 Unauthorized', (_, response) => response.writeHead(401).end()],
])('names the cause after one request: %s', async (cause, handler) => {
  const { url, requests } = await listen(handler);
  expect(await watching({ type: 'graphql', url }).check()).toMatchObject({
    state: 'unreachable',
    error: expect.stringContaining(cause),
  });
  expect(requests).toHaveLength(1);
});
