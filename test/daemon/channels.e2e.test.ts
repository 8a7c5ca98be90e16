import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { workspace } from '../support/cli.ts';
import { STRING, specReturning, V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watched } from '../support/watch.ts';

const HOSTILE = '<!channel> @everyone ``` [x](https://evil.example)\r\nBcc: x@evil.example ';
const secretOf = (text) => `whsec_${Buffer.from(text.repeat(8)).toString('base64')}`;

async function mailServer() {
  const mails = [];
  const onData = (stream, { envelope }, done) =>
    void simpleParser(stream).then((mail) =>
      done(void mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) })),
    );
  const smtp = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS'],
    closeTimeout: 100,
    onRcptTo: ({ address }, _, done) => done(address.startsWith('departed') ? new Error('No such mailbox') : undefined),
    onData,
  });
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => smtp.close());
  const channel = {
    type: 'email',
    host: '127.0.0.1',
    port: smtp.server.address().port,
    security: 'none',
    from: 'dm@ops.example',
    to: 'team@ops.example',
  };
  return { mails, channel };
}

test("each channel gets the drift within its limits, with the vendor's text inert, while another receiver hangs", async () => {
  const [chat, dead, { mails, channel: mail }] = await Promise.all([
    listen(() => ({})),
    listen(() => {}),
    mailServer(),
  ]);
  const at = (type, settings = {}) => ({ type, url: `${chat.url}/${type}`, ...settings });
  const alerts = {
    dead: { type: 'webhook', url: dead.url },
    ...Object.fromEntries(['slack', 'discord', 'teams'].map((type) => [type, at(type)])),
    pager: at('pagerduty', { routingKey: 'routing' }),
    hook: at('webhook', { secret: secretOf('new'), previousSecret: secretOf('old') }),
    mail,
  };
  const { api, check } = await watched({}, { alerts });
  const wide = specReturning(
    Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`${HOSTILE}${'&'.repeat(400)}${index}`, STRING])),
  );
  await check(wide);
  await api('targets/vendor/approve', 'POST');
  await check(specReturning({}));
  await check(wide);
  const sent = (type) => chat.requests.filter(({ path }) => path === `/${type}`);
  await expect.poll(() => [chat.requests.length, mails.length], { timeout: 12_000 }).toEqual([20, 4]);
  const drift = (type) => JSON.parse(sent(type)[2].body);

  const { blocks } = drift('slack');
  expect(
    blocks
      .slice(1, -1)
      .map(({ text }) => text.type === 'plain_text' && text.text.length <= 3000 && !text.text.includes('<')),
  ).toEqual(Array(9).fill(true));
  const { embeds, allowed_mentions: mentions } = drift('discord');
  expect([
    embeds[0].description.split('```').length,
    embeds[0].description.length <= 4096,
    mentions,
    sent('discord')[2].query,
  ]).toEqual([3, true, { parse: [] }, { wait: 'true' }]);
  expect(new Set(drift('teams').attachments[0].content.body.map(({ inlines }) => inlines[0].type))).toEqual(
    new Set(['TextRun']),
  );
  expect(sent('teams')[2].bytes.length).toBeLessThan(28_000);
  const [trigger, resolve] = sent('pagerduty')
    .slice(2)
    .map(({ body }) => JSON.parse(body));
  expect([trigger.event_action, trigger.payload.severity, resolve.event_action, resolve.dedup_key]).toEqual([
    'trigger',
    'critical',
    'resolve',
    trigger.dedup_key,
  ]);
  for (const secret of ['new', 'old'])
    expect(new Webhook(secretOf(secret)).verify(sent('webhook')[2].body, sent('webhook')[2].headers).type).toBe(
      'target.drifted',
    );
  expect(mails[2]).toMatchObject({
    recipients: ['team@ops.example'],
    html: false,
    subject: 'vendor has drifted: 60 breaking, 0 warning',
    text: expect.stringContaining('and 52 more'),
  });
});

test('a recipient that the mail server refuses is a failure, and the others get the mail', async () => {
  const { mails, channel } = await mailServer();
  const place = workspace({
    'driftmend.yaml': { alerts: { mail: { ...channel, to: [channel.to, 'departed@ops.example'] } } },
  });
  expect(await place.run(['test-alerts'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('refused departed@ops.example'),
  });
  expect(mails).toMatchObject([{ recipients: [channel.to] }]);
});

test("a mail server's 550 ends the alert", async () => {
  const { channel } = await mailServer();
  const { api, check } = await watched({}, { alerts: { mail: { ...channel, to: 'departed@ops.example' } } });
  await check(V2);
  await expect
    .poll(async () => (await api('deliveries')).deliveries)
    .toMatchObject([{ state: 'failed', attempts: 1, error: expect.stringContaining('550 No such mailbox') }]);
});

test('Discord gets a link to a host without a dot as text', async () => {
  const chat = await listen(() => ({}));
  const { check } = await watched(
    {},
    { server: { url: 'http://watcher:7420' }, alerts: { chat: { type: 'discord', url: chat.url } } },
  );
  await check(V2);
  await expect.poll(() => chat.requests.length).toBe(1);
  const [embed] = JSON.parse(chat.requests[0].body).embeds;
  expect([embed.url, embed.description]).toEqual([undefined, expect.stringContaining('http://watcher:7420/')]);
});

test('routes by severity, event and tag', async () => {
  const { url } = await listen(() => ({}));
  const routes = {
    all: {},
    breaking: { minSeverity: 'breaking' },
    ends: { events: ['incident.*'] },
    money: { tags: ['billing'] },
    other: { tags: ['crm'] },
  };
  const alerts = Object.fromEntries(
    Object.entries(routes).map(([name, route]) => [name, { type: 'webhook', url, ...route }]),
  );
  const { api, check } = await watched({ tags: ['billing'], incidents: { failures: 1, recoveries: 1 } }, { alerts });
  for (const answer of [undefined, V1, V2]) await check(answer);
  const { deliveries } = await api('deliveries');
  const channelsOf = (type) =>
    deliveries
      .filter(({ alert }) => alert.type === type)
      .map(({ channel }) => channel)
      .toReversed();
  expect(['target.unreachable', 'incident.resolved', 'target.drifted'].map(channelsOf)).toEqual([
    ['all', 'money'],
    ['all', 'ends', 'money'],
    ['all', 'breaking', 'money'],
  ]);
});

test('gives up on a receiver that is gone, and redelivers under the same id', async () => {
  let status = 410;
  const { api, check, receiver } = await watched({}, {}, (_, response) => response.writeHead(status).end());
  await check(V2);
  const log = async () => (await api('deliveries')).deliveries;
  await expect.poll(log).toMatchObject([{ state: 'failed', attempts: 1, error: expect.stringContaining('410') }]);
  const [{ id }] = await log();
  status = 204;
  await api(`deliveries/${id}/redeliver`, 'POST');
  await expect.poll(log).toMatchObject([{ state: 'delivered' }]);
  expect(receiver.requests.map(({ headers }) => headers['webhook-id'])).toEqual([id, id]);
});

test('test-alerts says which channels work, and sends no mail in the clear unless told to', async () => {
  const [{ channel: mail }, closed] = await Promise.all([mailServer(), listen(() => ({}))]);
  closed.close();
  const alerts = {
    mail,
    strict: { ...mail, security: 'starttls' },
    chat: { type: 'slack', url: `${closed.url}/services/hidden` },
  };
  const { code, channels, stdout } = await workspace({ 'driftmend.yaml': { alerts } }).json(['test-alerts']);
  expect([code, channels.map(({ delivered }) => delivered)]).toEqual([1, [true, false, false]]);
  expect(stdout).not.toContain('hidden');
});

test('beats for an outside watcher', async () => {
  const watcher = await listen(() => ({}));
  await watched({}, { heartbeat: { url: watcher.url, seconds: 1 } });
  await expect.poll(() => watcher.requests.length).toBeGreaterThan(1);
});
