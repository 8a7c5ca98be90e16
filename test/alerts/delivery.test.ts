import { expect, test } from 'vitest';
import { testChannel } from '../../src/alerts/send.ts';
import { acknowledge } from '../../src/daemon/decisions.ts';
import { deliverNext } from '../../src/daemon/delivery.ts';
import { object, STRING } from '../support/contracts.ts';
import { daemonInProcess, setDate } from '../support/daemon.ts';
import { listen } from '../support/http.ts';

const schemaOf = (values, more) => ({
  $schema: 'https://json-schema.org/draft/2020-12/schema',
  ...object({ fuel: { ...STRING, enum: values }, ...more }),
});
const [APPROVED, WARNING, BREAKING] = [
  schemaOf(['gas'], { heat: STRING }),
  schemaOf(['gas', 'oil'], { heat: STRING }),
  schemaOf(['gas', 'oil']),
];

async function watched(alerts, ids = ['vendor']) {
  const targets = Object.fromEntries(
    ids.map((id) => [id, { source: { type: 'file', path: 'kiln.json' }, direction: 'output' }]),
  );
  const running = await daemonInProcess({ 'driftmend.yaml': { targets, alerts }, 'kiln.json': APPROVED });
  const { daemon, store, place } = running;
  const flush = async () => {
    for (const channel of Object.keys(alerts))
      for (let due, held; !held && (due = await store.deliveries.due(new Date(), channel)).length > 0; )
        held = await deliverNext(daemon.runtime, due, Date.now());
  };
  const drift = async (schema, id = 'vendor') => {
    place.write('kiln.json', schema);
    await daemon.check(daemon.instance(id));
    await flush();
  };
  return {
    ...running,
    flush,
    drift,
    log: async () => (await store.deliveries.list({ limit: 100 })).items.toReversed(),
  };
}

const bodiesOf = ({ requests }) => requests.map(({ body }) => JSON.parse(body));

test('a refused alert holds back no later one, and the other channels hear of it once', async () => {
  const picky = await listen(({ body }, response) =>
    JSON.parse(body).data.severity === 'warning' ? response.writeHead(400).end('invalid_blocks at /hidden') : {},
  );
  const other = await listen((_, response) => response.writeHead(403).end());
  const { drift, log } = await watched({
    picky: { type: 'webhook', url: `${picky.url}/hidden` },
    other: { type: 'webhook', url: other.url, events: ['alert.*'] },
  });
  await drift(WARNING);
  await drift(BREAKING);
  expect((await log()).map(({ channel, state }) => `${channel} ${state}`)).toEqual([
    'picky failed',
    'other failed',
    'picky delivered',
  ]);
  expect(bodiesOf(other)).toMatchObject([
    {
      type: 'alert.failed',
      data: {
        channel: 'picky',
        title: 'vendor has drifted: 0 breaking, 1 warning',
        answer: 'the receiver answered 400 Bad Request: invalid_blocks at /…',
      },
    },
  ]);
});

test('waits as long as Retry-After asks', async () => {
  setDate('2030-01-01T00:00:00Z');
  const { url } = await listen((_, response) => response.writeHead(429, { 'retry-after': '600' }).end());
  const { drift, log } = await watched({ ops: { type: 'webhook', url } });
  await drift(WARNING);
  expect(await log()).toMatchObject([{ state: 'pending', at: '2030-01-01T00:10:00.000Z' }]);
});

test('PagerDuty pages again when an acknowledged incident turns breaking, and a test resolves itself', async () => {
  const pager = await listen(() => ({}));
  const { drift, daemon, store, services } = await watched({
    pager: { type: 'pagerduty', routingKey: 'key', url: pager.url },
  });
  await drift(WARNING);
  const [{ id }] = await store.incidents.unresolved();
  await acknowledge(daemon.runtime, id, { actor: 'ops', by: 'ops' });
  await drift(BREAKING);
  await testChannel(daemon.runtime.config.channels[0], services.http);
  const events = bodiesOf(pager);
  expect(events.map((event) => event.event_action).join(' ')).toBe(
    'trigger acknowledge resolve trigger trigger resolve',
  );
  expect(events.map((event) => event.dedup_key)).toEqual([id, id, id, id, ...Array(2).fill(events[4].dedup_key)]);
});

test('20 alerts over five minutes reach a chat in a few messages that name every target, and a webhook one by one', async () => {
  const [chat, hook] = [await listen(() => ({})), await listen(() => ({}))];
  const ids = Array.from({ length: 20 }, (_, index) => `kiln${index + 10}`);
  const { drift, flush } = await watched(
    { chat: { type: 'slack', url: chat.url }, hook: { type: 'webhook', url: hook.url } },
    ids,
  );
  const start = Date.now();
  for (const [index, id] of ids.entries()) {
    setDate(start + index * 15_000);
    await drift(WARNING, id);
  }
  await drift(BREAKING, 'kiln10');
  setDate(start + 600_000);
  await flush();
  expect(bodiesOf(chat).map(({ text }) => text)).toEqual([
    'kiln10 has drifted: 0 breaking, 1 warning',
    'kiln11 has drifted: 0 breaking, 1 warning',
    '4 targets have drifted',
    'kiln10 has drifted: 1 breaking, 1 warning',
    '14 targets have drifted',
  ]);
  expect(ids.filter((id) => !JSON.stringify(bodiesOf(chat)).includes(id))).toEqual([]);
  expect(hook.requests).toHaveLength(21);
});
