import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { repositoryPath } from '../support/cli.ts';
import { isOnPostgres, postgres } from '../support/postgres.ts';
import { query } from '../support/postgres-server.js';
import { apiOf, install } from './support/installation.js';
import { PINS } from './support/pins.js';

const DATABASE = isOnPostgres ? 'postgres' : 'sqlite';

async function installToday(inputs, variables = {}) {
  const place = await install(repositoryPath('dist/cli/main.js'), inputs, variables);
  onTestFinished(() => place.remove());
  return place;
}

describe.each(PINS)('what $version stored', (pin) => {
  const { answers, tokens, vendor, files, key } = pin.json(`${DATABASE}.json`);
  const { incidents } = answers.incidents;
  const { deliveries } = answers.deliveries;
  const ids = Object.keys(answers).flatMap((path) => /^targets\/([^/]+)$/.exec(path)?.[1] ?? []);
  const baselineOf = (id) => pin.json(`workspace/baselines/${id}.json`);
  const unresolvedOf = (id) => incidents.find(({ target, resolvedAt }) => target === id && !resolvedAt);

  async function restoreSqlite() {
    const place = await installToday(pin.inputs);
    cpSync(pin.path('workspace'), place.folder, { recursive: true });
    for (const [name, content] of Object.entries(files)) place.write(`.driftmend/${name}`, content);
    new Database(join(place.folder, '.driftmend/driftmend.db')).exec(pin.text('sqlite.sql')).close();
    return place;
  }

  async function restorePostgres() {
    const url = await (await postgres()).newDatabase();
    await query(url, pin.text('postgres.sql'));
    return installToday(pin.inputs, { DRIFTMEND_DATABASE_URL: url, DRIFTMEND_KEY: key });
  }

  /** Today's build on the release's data, with the vendor as the release last saw it. */
  async function restore() {
    const place = await (isOnPostgres ? restorePostgres() : restoreSqlite());
    Object.assign(place.vendor.state, vendor);
    return place;
  }

  /** Until `resume`, no check or delivery can end, so the daemon knows only what was stored. */
  async function upgrade() {
    const place = await restore();
    const resume = place.vendor.hold();
    const daemon = await place.serve();
    return { ...place, ...daemon, resume, api: apiOf(daemon.url, tokens.admin) };
  }

  test('the API gives all reports, history, incidents, alerts, proposals, tokens and audit entries as before', async () => {
    const { api } = await upgrade();
    for (const [path, answer] of Object.entries(answers)) expect.soft(await api(path), path).toMatchObject(answer);
    for (const id of ids) {
      for (const { hash } of answers[`targets/${id}/snapshots`].snapshots)
        expect(await api(`snapshots/${hash}`), id).toMatchObject({ kind: baselineOf(id).kind });
      expect((await api(`snapshots/${baselineOf(id).hash}`)).content, id).toEqual(baselineOf(id).contract);
    }
  });

  test('tokens sign in with their roles, a revoked one does not, and the calendar keeps its link', async () => {
    const { api, url } = await upgrade();
    expect((await api('status')).caller).toMatchObject({ name: 'admin', role: 'admin' });
    expect((await apiOf(url, tokens.approver)('status')).caller).toMatchObject({ name: 'ci', role: 'approver' });
    await expect(apiOf(url, tokens.revoked)('status')).rejects.toThrow('answered 401');
    const { pathname, search } = new URL(answers.sunsets.calendar, url);
    expect(await (await fetch(`${url}${pathname}${search}`)).text()).toContain('GET /labels');
  });

  test('waiting alerts arrive with their ids, and an incident is not alerted again until it resolves', async () => {
    const { api, resume, output, vendor: outside } = await upgrade();
    const waiting = deliveries.filter(({ state }) => state === 'pending').toReversed();
    const about = (id) => (alert) => alert.body.data.target === id;
    const arrived = () => outside.alerts.map(({ headers, body }) => ({ id: headers['webhook-id'], body }));
    resume();
    await expect.poll(() => outside.alerts.length).toBe(waiting.length);
    // Only each target's alerts are promised to keep their order.
    for (const target of ['openapi', 'shop'])
      expect(arrived().filter(about(target))).toMatchObject(
        waiting.map(({ id, alert }) => ({ id, body: alert })).filter(about(target)),
      );

    for (const id of ids) {
      const { state, snapshot } = answers[`targets/${id}`].report;
      expect(await api(`targets/${id}/check`, 'POST'), id).toMatchObject({ state, snapshot });
    }
    // In a cluster, this waits for the jobs that the release left in the queue.
    await expect.poll(() => api('/metrics')).toMatch(/^driftmend_backlog_seconds 0$/m);
    expect((await api('incidents')).incidents).toMatchObject(incidents);
    expect((await api('deliveries')).deliveries).toMatchObject(deliveries.map(({ id }) => ({ id })));

    const { id } = unresolvedOf('openapi');
    outside.state.changed = [];
    await api('targets/openapi/check', 'POST');
    expect(await api(`incidents/${id}`)).toMatchObject({ state: 'resolved', resolution: 'reverted' });
    await expect
      .poll(() => arrived().slice(waiting.length))
      .toMatchObject([{ body: { type: 'incident.resolved', data: { incident: { id } } } }]);
    expect((await api('targets/openapi/history')).checks).toMatchObject([
      { state: 'trusted' },
      ...answers['targets/openapi'].history.map(({ since, state }) => ({ since, state })),
    ]);
    expect(output.stderr).toBe('');
  });

  test('the proposal replays on the kept samples and is accepted, and the mapping rolls back', async () => {
    const { api, resume } = await upgrade();
    const [{ id, expression, current }] = answers.proposals.proposals;
    const { versions } = answers['targets/shop/mappings/order/versions'];
    const mapping = 'targets/shop/mappings/order';
    const verify = (text) => api(`targets/shop/proposals/${id}/verify`, 'POST', { expression: text });
    resume();
    expect(await verify(expression)).toMatchObject({ evidence: 'replayed' });
    expect(await verify(current)).toMatchObject({ fault: expect.any(String) });

    expect(await api(`targets/shop/proposals/${id}/accept`, 'POST')).toMatchObject({ version: versions.length + 1 });
    expect((await api(`${mapping}/apply`, 'POST', pin.inputs.orders.cents)).data).toEqual(pin.inputs.mapped);
    await expect.poll(() => api(`incidents/${unresolvedOf('shop').id}`)).toMatchObject({ resolution: 'repaired' });

    await api(`${mapping}/rollback`, 'POST', { to: 1 });
    expect(await api(mapping)).toMatchObject({ expression: pin.inputs.mapping });
    expect((await api('audit')).entries).toMatchObject([
      { action: 'rollback' },
      { action: 'repair' },
      ...answers.audit.entries,
    ]);
  });

  test('an unchanged vendor of each kind is trusted and needs no approval, and gets the stored secret', async () => {
    const place = await restore();
    Object.assign(place.vendor.state, { changed: [], orders: 'renamed' });
    const each = (fields) => ids.map((id) => expect.objectContaining({ id, snapshot: baselineOf(id).hash, ...fields }));
    expect((await place.succeed('check')).targets).toEqual(each({ state: 'trusted' }));
    expect(new Set(place.vendor.accountCalls)).toEqual(new Set([`Bearer ${pin.inputs.accountSecret}`]));
    // A shape of samples and an MCP catalog are written anew, as they now hold more.
    const { targets } = await place.succeed('approve');
    expect(targets).toEqual(each({ findings: [] }));
    expect(new Set(targets.filter(({ result }) => result !== 'unchanged').map(({ kind }) => kind))).toEqual(
      new Set(['json', 'mcp']),
    );
  });

  // With a database, a check can end at its cache without reading the baseline.
  test.skipIf(isOnPostgres)('the checkout alone is trusted, as in CI, and approving changes no hash', async () => {
    const place = await installToday(pin.inputs);
    const kinds = Object.keys(pin.inputs.contracts);
    cpSync(pin.path('workspace'), place.folder, { recursive: true });
    expect((await place.succeed('check', ...kinds)).targets).toMatchObject(
      kinds.map((kind) => ({ kind, state: 'trusted', snapshot: baselineOf(kind).hash })),
    );
    await place.succeed('approve', ...kinds);
    const textOf = (kind) => readFileSync(join(place.folder, `baselines/${kind}.json`), 'utf8');
    for (const kind of kinds.filter((each) => !['json', 'mcp'].includes(each)))
      expect(textOf(kind)).toBe(pin.text(`workspace/baselines/${kind}.json`));
    expect(JSON.parse(textOf('json')).hash).toBe(baselineOf('json').hash);
    const { hash, contract } = JSON.parse(textOf('mcp'));
    expect([hash, contract]).toEqual([
      baselineOf('mcp').hash,
      { ...baselineOf('mcp').contract, clientCapabilities: ['elicitation', 'roots', 'sampling'] },
    ]);
  });
});
