import { describe, expect, test } from 'vitest';
import { buildProgram } from '../../src/cli/program.ts';
import * as library from '../../src/client/index.ts';
import { snapshotOf } from '../../src/contracts/read.ts';
import { RULES } from '../../src/contracts/rules.ts';
import { ROUTES } from '../../src/server/routes.ts';
import { read } from '../support/compare.ts';
import { PINS } from './support/pins.js';
import { addSchema, breaksOf, commandsOf, exportsOf, identitiesOf, rolesOf, rulesOf } from './support/surface.js';

describe.each(PINS)('the source keeps what $version offered', ({ json, inputs: { contracts } }) => {
  const breaks = (name, today) => breaksOf(json(`surface/${name}.json`), today);

  test('commands, arguments and flags', () => {
    expect(breaks('commands', commandsOf(buildProgram([], () => {})))).toEqual([]);
  });

  test('rules and their severities', () => {
    expect(breaks('rules', rulesOf(RULES))).toEqual([]);
  });

  test('snapshot hashes and finding ids of each kind', async () => {
    const today = await identitiesOf(contracts, {
      hashOf: async (kind, side) => (await snapshotOf(await read(contracts[kind][side], { kind }))).hash,
      findingsOf: async (kind) =>
        (await library.compare(contracts[kind].before, contracts[kind].after, { kind })).findings,
    });
    // A sample of two records does not settle that a field was removed, so that finding keeps its id and is a warning.
    const isCorrected = (line) =>
      /^json finding .*lost "breaking", and has \["output-field-removed","warning"/.test(line);
    expect(breaks('hashes-and-finding-ids', today).filter((line) => !isCorrected(line))).toEqual([]);
  });

  test('routes and their roles', () => {
    const today = rolesOf(Object.entries(ROUTES).map(([route, { roles }]) => [route, roles]));
    expect(breaks('api-roles', today)).toEqual([]);
  });

  test("the library's exports", () => {
    expect(breaks('exports', exportsOf(library))).toEqual([]);
  });
});

describe('holding a build against a pin', () => {
  const text = { type: 'string' };
  const surfaceOf = (direction, properties, required = []) =>
    addSchema({}, 'body', { type: 'object', properties, required }, direction);

  test('allows optional additions, wider inputs, and requirements inside something new', () => {
    const extra = { type: 'object', properties: { id: text }, required: ['id'] };
    const today = surfaceOf('input', { name: { type: ['string', 'null'] }, extra });
    expect(breaksOf(surfaceOf('input', { name: text }, ['name']), today)).toEqual([]);
  });

  test('refuses a removal and a new requirement', () => {
    const today = surfaceOf('input', { name: text, owner: text }, ['name', 'owner']);
    expect(breaksOf(surfaceOf('input', { name: text, note: text }), today)).toEqual([
      'body.note: is gone',
      'body.name: now must be given',
      'body.owner: now must be given',
    ]);
  });

  test('refuses an output that can now be null or absent', () => {
    const today = surfaceOf('output', { name: { type: ['string', 'null'] } });
    expect(breaksOf(surfaceOf('output', { name: text }, ['name']), today)).toEqual([
      'body.name: lost "string", and has ["null or string"]',
      'body.name: lost "always there", and has ["null or string"]',
    ]);
  });
});
