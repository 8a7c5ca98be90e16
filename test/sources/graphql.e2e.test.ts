import { buildSchema, GraphQLError, NoSchemaIntrospectionCustomRule } from 'graphql';
import { createHandler } from 'graphql-http';
import { expect, it, vi } from 'vitest';
import { watching } from '../support/cli.ts';
import { summarise } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { contractOf } from '../support/mcp.ts';

// graphql-http loads the CommonJS build, and refuses a schema from the other one.
vi.mock('graphql', async () => (await import('node:module')).createRequire(import.meta.url)('graphql'));

const SDL = `
  enum Size { SMALL, TINY @deprecated }
  input Filter { size: Size, colour: String @deprecated }
  type Query { parcels(filter: Filter, page: Int @deprecated): [String], boxes: [String] @deprecated }`;

const serving =
  (options) =>
  async ({ method, url, headers, body }, response) => {
    const [text, { status, headers: sent }] = await createHandler(options())({
      method,
      url,
      headers,
      body,
      raw: null,
      context: null,
    });
    return response.writeHead(status, sent).end(text);
  };
const deprecatedIn = (place) =>
  contractOf(place)
    .sdl.flatMap((line) => /(\w+)(?:: \S+)? @deprecated/.exec(line)?.[1] ?? [])
    .sort();

it('introspects with all that is deprecated, tries again after a passing fault, and reports drift', async () => {
  let sdl = SDL;
  const graphql = serving(() => ({ schema: buildSchema(sdl) }));
  const { url, requests } = await listen((request, response) =>
    requests.length === 1 ? response.writeHead(503).end() : graphql(request, response),
  );
  const place = watching({ type: 'graphql', url, auth: { type: 'bearer', token: 'a-long-token' } });
  await place.approve();
  expect(deprecatedIn(place)).toEqual(['TINY', 'boxes', 'colour', 'page']);
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer a-long-token', 'Bearer a-long-token']);
  sdl = SDL.replace(', page: Int @deprecated', '');
  expect(summarise((await place.check()).findings)).toEqual(['breaking input-field-removed page']);
});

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
