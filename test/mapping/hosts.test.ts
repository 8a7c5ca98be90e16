import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { evaluate } from '../../src/mapping/evaluate.ts';
import { hostNamesOf } from '../../src/mapping/host.ts';
import { underRoot } from '../../src/mapping/root.ts';
import { mendBodies, records, verdictOf } from '../support/records.ts';

const bodies = (name, root?) =>
  records(0).map(({ key, title, iso, owner }) => underRoot({ key, title, owner, [name]: iso }, root));
const mendUnder = (mapping, root?) => mendBodies(mapping, bodies('placed', root), bodies('placedAt', root));

it.each([
  ['$states.result', '{ "at": $states.result.placed }', '{ "at": $states.result.placedAt }'],
  ['$body', '$body.{ "at": placed }', '$body.{ "at": placedAt }'],
  ['payload', 'payload.placed', 'payload.placedAt'],
])('repairs a mapping that finds the body under %s', async (root, mapping, repaired) => {
  const result = await mendUnder(mapping, root);
  expect([verdictOf(result), result.expression]).toEqual(['replayed', repaired]);
});

it.each([
  '{ "day": $moment(placed).format("YYYY-MM-DD"), "site": $env("SITE") }',
  '{ "day": placed ~> $toDay }',
  '/* host: $tenant */ { "id": $tenant & placed }',
])("replays around the host's own names in %s", async (mapping) => {
  const result = await mendUnder(mapping);
  expect([verdictOf(result), result.expression]).toEqual(['replayed', mapping.replace('placed', 'placedAt')]);
});

it('a variable that nothing sets is an error that says how to name it', async () => {
  await expect(mendUnder('{ "at": $states.result.placed, "v": 1 }')).rejects.toThrow(
    /\$states, which it never sets.*root/,
  );
});

it("running a mapping names the host's function that is missing", async () => {
  await expect(evaluate('$moment(placed)', { placed: 1 })).rejects.toThrow('$moment is not a function here');
});

it("no function of JSONata, and no variable that the mapping binds, is taken for the host's", () => {
  const library = readFileSync(createRequire(import.meta.url).resolve('jsonata'), 'utf8');
  const calls = [...library.matchAll(/staticFrame\.bind\('(\w+)'/g)].map(([, name]) => `$${name}()`);
  expect(calls.length).toBeGreaterThan(60);
  const bound = '$a := 1; function($b) { $a + $b }; rows@$row#$at.[$row, $at, $, $$]';
  expect(hostNamesOf(`(${calls.join('; ')}; ${bound}; $uuid(); $flow)`)).toMatchObject({
    functions: ['uuid'],
    variables: ['flow'],
  });
});
