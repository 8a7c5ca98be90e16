import { describe, expect, it } from 'vitest';
import { watching } from '../support/cli.ts';
import { listen } from '../support/http.ts';

const probing = (baseUrl, probe, settings = {}) =>
  watching({ type: 'api', baseUrl, probes: { list: { path: '/list', ...probe } } }, settings);
const observed = (place) => JSON.parse(place.read('baselines/vendor.json')).contract.subjects.list;
const urlsOf = ({ requests }) => requests.map(({ url }) => url);

describe('steps', () => {
  it('find a value first, then list, fetch each item and join', async () => {
    const bodies = {
      '/me': '{"team": "a/b"}',
      '/teams/a%2Fb/list': '[{"id": 9007199254740993123}, {"id": 2, "skip": true}]',
    };
    const vendor = await listen(({ path }, response) => response.end(bodies[path] ?? '{"colour": "red"}'));
    const place = probing(vendor.url, {
      before: [
        { type: 'request', name: 'me', path: '/me' },
        { type: 'state', name: 'team', value: 'state.me.team' },
        { type: 'request', name: 'never', path: '/never', run_if: 'state.me.missing' },
      ],
      path: '/teams/{{state.team}}/list',
      after: [
        {
          type: 'request',
          name: 'details',
          loop_on: 'data',
          run_if: '$not($exists(item.skip))',
          delay_ms: 1,
          path: '/items/{{item.id}}',
        },
        { type: 'replace_data', value: '{"first": $merge([data[0], state.details[0]])}' },
      ],
    });
    await place.approve();
    expect(urlsOf(vendor)).toEqual(['/me', '/teams/a%2Fb/list', '/items/9007199254740993123']);
    expect(observed(place).shape.fields.first.fields).toMatchObject({
      id: { types: { number: 1 } },
      colour: { types: { string: 1 } },
    });
  });

  it.each([
    [{ type: 'replace_data', value: 'data.missing' }, 'step after[0]: its expression gave nothing'],
    [
      { type: 'state', name: 'spin', value: '($f := function($n) { $f($n + 1) }; $f(0))' },
      'limit of 2 s (limits.mappingSeconds)',
    ],
    [{ type: 'request', name: 'next', path: '/{{state.unknown}}' }, 'step next: {{state.unknown}} has no value'],
  ])('%j fails with its cause', async (step, cause) => {
    const place = probing((await listen(() => ({}))).url, { after: [step] }, { limits: { mappingSeconds: 2 } });
    expect(await place.check()).toMatchObject({ state: 'unreachable', error: expect.stringContaining(cause) });
  });
});
