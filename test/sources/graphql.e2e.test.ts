import { expect, it } from 'vitest';
import { watching } from '../support/cli.ts';
import { summarise } from '../support/contracts.ts';
import { buildSchema, deprecatedIn, SDL, serving } from '../support/graphql.ts';
import { listen } from '../support/http.ts';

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
