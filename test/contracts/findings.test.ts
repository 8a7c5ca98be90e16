import { describe, expect, it } from 'vitest';
import { RULES } from '../../src/contracts/rules.ts';
import { changes, compare } from '../support/compare.ts';
import { INTEGER, jsonBody, object, ref, returning, STRING, spec, summarise, taking } from '../support/contracts.ts';

const [WITH_NAME, WITHOUT] = [object({ id: STRING, name: STRING }), object({ id: STRING })];
const PATHS = {
  '/a-list': {
    get: returning(object({ data: { type: 'array', items: object({ owner: ref('User'), editor: ref('User') }) } })),
  },
  '/admin': { get: returning({ allOf: [ref('User'), object({ role: STRING })] }) },
  '/user': { get: returning(ref('User')) },
};
const nameRemoved = (options, paths = PATHS) =>
  compare(spec(paths, { User: WITH_NAME }), spec(paths, { User: WITHOUT }), options);

describe('a change in a shared schema', () => {
  it('is one finding, with the nearest subject first', async () => {
    expect((await nameRemoved()).findings).toMatchObject([
      { subjects: ['GET /admin', 'GET /user', 'GET /a-list'], subjectCount: 3, path: 'name' },
    ]);
  });

  it('lists used subjects first, with the path in the first, and at most 50', async () => {
    const many = Object.fromEntries(Array.from({ length: 70 }, (_, index) => [`/u${index}`, PATHS['/user']]));
    const [finding] = (await nameRemoved({ consumers: { uses: ['GET /a-*'] } }, { ...PATHS, ...many })).findings;
    expect(finding).toMatchObject({ severity: 'breaking', subjectCount: 73, path: 'data[].editor.name' });
    expect([finding.subjects.length, finding.subjects[0]]).toEqual([50, 'GET /a-list']);
  });

  it('keeps its id when its subjects change', async () => {
    const ids = async (paths) => (await nameRemoved({}, paths)).findings.map(({ id }) => id);
    expect(await ids({ '/a-list': PATHS['/a-list'] })).toEqual(await ids(PATHS));
  });

  it('is one finding in pasted copies too, and two in schemas that are only alike', async () => {
    const pasted = (schema) =>
      spec({ '/a': { get: returning(ref('A')) }, '/b': { get: returning(ref('B')) } }, { A: schema, B: schema });
    expect((await compare(pasted(WITH_NAME), pasted(WITHOUT))).findings).toMatchObject([{ subjectCount: 2 }]);
    const alike = (schema) => spec({ '/a': { get: returning(object({ team: schema, user: schema })) } });
    expect(await changes(alike(WITH_NAME), alike(WITHOUT))).toEqual([
      'breaking output-field-removed team.name',
      'breaking output-field-removed user.name',
    ]);
  });

  it('inside an error belongs to the operations that return it; the error itself belongs to all', async () => {
    const failing = (success) => ({ get: { responses: { 200: jsonBody(success), default: jsonBody(ref('Fault')) } } });
    const api = (user, code) =>
      spec(
        { '/user': failing(ref('User')), '/ping': failing(STRING) },
        { User: user, Fault: object({ code, user: ref('User') }) },
      );
    const { findings } = await compare(api(WITH_NAME, STRING), api(WITHOUT, INTEGER));
    expect(findings.map(({ path, subjects }) => [path, ...subjects])).toEqual([
      ['code', 'GET /ping', 'GET /user'],
      ['name', 'GET /user'],
    ]);
  });

  it('is found at the end of a chain of 3,000 references in a ring', async () => {
    const ring = (last) =>
      Object.fromEntries(
        Array.from({ length: 3000 }, (_, index) => [
          `S${index}`,
          object({ next: ref(`S${(index + 1) % 3000}`), v: index === 2999 ? last : STRING }),
        ]),
      );
    const paths = { '/a': { get: returning(ref('S0')) } };
    expect((await compare(spec(paths, ring(STRING)), spec(paths, ring(INTEGER)))).findings).toMatchObject([
      { rule: 'output-type-changed' },
    ]);
  });
});

describe('policy', () => {
  const ignoring = (...ignore) =>
    nameRemoved({ policy: { ignore: ignore.map((entry) => ({ reason: 'known', ...entry })) } });

  const withPing = (uses) => nameRemoved({ consumers: { uses } }, { ...PATHS, '/ping': { get: returning(STRING) } });

  it('drops findings outside `uses` to info', async () => {
    expect((await withPing(['get /ping'])).findings).toMatchObject([{ severity: 'info', severityIfUsed: 'breaking' }]);
  });

  it('drops none while one entry of `uses` matches nothing, and points that entry out', async () => {
    const { findings, notes } = await withPing(['GET /usr', 'get /ping']);
    expect(findings).toMatchObject([{ severity: 'breaking' }]);
    expect(notes).toEqual([expect.stringContaining('Did you mean "GET /user"?')]);
  });

  it('does not let a `uses` that matches nothing silence everything', async () => {
    expect((await nameRemoved({ consumers: { uses: ['/user'] } })).findings).toMatchObject([{ severity: 'breaking' }]);
  });

  it('ignores by rule or by id, and keeps the reason', async () => {
    const [{ id }] = (await nameRemoved()).findings;
    for (const entry of [{ rule: 'output-*' }, { id }])
      expect(await ignoring(entry)).toMatchObject({ findings: [], ignored: [{ id, reason: 'known' }] });
  });

  it('keeps a finding for the subjects and paths that are not ignored', async () => {
    expect((await ignoring({ subject: 'GET /user' })).findings).toMatchObject([
      { subjects: ['GET /admin', 'GET /a-list'] },
    ]);
    expect((await ignoring({ path: 'name' }, { path: 'data[].editor' })).findings).toMatchObject([
      { subjects: ['GET /a-list'], path: 'data[].owner.name' },
    ]);
    expect((await ignoring({ path: '*name' })).findings).toEqual([]);
  });

  it('holds an entry through its last day, and then says that it ran out', async () => {
    expect((await ignoring({ path: '*', until: '2030-01-01' })).findings).toEqual([]);
    expect(await ignoring({ path: '*', until: '2029-12-31' })).toMatchObject({
      findings: [{}],
      notes: ['ignore: "known" ran out on 2029-12-31'],
    });
  });
});

describe('a field is called renamed', () => {
  const described = (description) => ({ ...STRING, description });
  const renames = async (before, after) => {
    const api = (fields) =>
      spec({ '/a': { get: returning(object(fields)) } }, { User: described('A user of the system') });
    return (await compare(api(before), api(after))).findings.flatMap(({ renamedTo }) => renamedTo ?? []);
  };
  const RATE = object({ limit: INTEGER, used: INTEGER, left: INTEGER, reset: INTEGER });

  it.each([
    ['when only its case changed', { postCode: STRING }, { post_code: INTEGER, other: STRING }, ['post_code']],
    [
      'when its description stayed',
      { zip: described('Where the parcel goes') },
      { area: described('Where the parcel goes'), b: STRING },
      ['area'],
    ],
    [
      'when its description named the successor',
      { a: described('Deprecated: use `c`.') },
      { b: STRING, c: STRING },
      ['c'],
    ],
    ['when it alone was extended', { owner: STRING }, { owner_id: STRING }, ['owner_id']],
    ['not for a word that changes its meaning', { token: STRING }, { refresh_token: STRING }, []],
    [
      'not for a text that narrows with the name',
      { user: described('The user') },
      { user_avatar: described('The user avatar') },
      [],
    ],
    [
      'not for boilerplate',
      { fax: described('Deprecated. Do not use this field.') },
      { hue: described('Deprecated. Do not use this field.') },
      [],
    ],
    ["not for its type's description", { author: ref('User') }, { assignee: ref('User') }, []],
    ['not when two names fit', { name: STRING }, { first_name: STRING, last_name: STRING }, []],
    [
      'not for its opposite',
      { min_grams: described('The weight bound of a parcel') },
      { max_grams: described('The weight bound of a parcel') },
      [],
    ],
    ['not for a type in common', { colour: STRING }, { region: STRING }, []],
    ['not for a shape that many fields share', { uploads: RATE }, { searches: RATE }, []],
  ])('%s', async (_, before, after, expected) => {
    expect(await renames(before, after)).toEqual(expected);
  });

  it('and is still compared', async () => {
    const api = (fields, required) => spec({ '/a': { post: taking(object(fields, required)) } });
    expect(
      summarise((await compare(api({ postCode: STRING }), api({ post_code: INTEGER }, ['post_code']))).findings).sort(),
    ).toEqual([
      'breaking input-field-became-required postCode',
      'breaking input-field-removed postCode -> post_code',
      'breaking input-type-changed postCode',
    ]);
  });
});

it('each rule has its own id, and each input rule its mirror unless only inputs can have it', () => {
  const ids = RULES.map(({ id }) => id);
  expect(new Set(ids).size).toBe(ids.length);
  const unmirrored = ids.filter((id) => id.startsWith('input-') && !ids.includes(id.replace('input-', 'output-')));
  expect(unmirrored).toEqual([
    'input-required-field-added',
    'input-required-with-default',
    'input-variants-overlap',
    'input-free-form-emptied',
  ]);
});
