import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { startPostgres } from '../../support/postgres-server.js';
import { dumpPostgres, dumpSqlite } from './dumps.js';
import { apiOf, install, until } from './installation.js';
import { configFor } from './vendor.js';

/** These are worked out anew for each answer, from the clock or as prose, and say nothing of what is stored. */
const NOT_STORED = new Set(['nextCheckAt', 'daysLeft', 'title', 'lines', 'source']);
const storedOnly = (answer) =>
  JSON.parse(JSON.stringify(answer, (key, value) => (NOT_STORED.has(key) ? undefined : value)));

const SECRET_FILES = ['key', 'admin-token', 'calendar-token'];

/** What the API says of everything that is stored, by path. */
async function answersOf(api) {
  const { targets } = await api('targets');
  const lists = ['incidents', 'deliveries', 'proposals', 'tokens', 'audit', 'sunsets'];
  const paths = [
    ...targets.flatMap(({ id }) => [`targets/${id}`, `targets/${id}/snapshots`]),
    ...lists,
    'targets/shop/mappings/order/versions',
    'targets/openapi/traffic',
  ];
  const answers = {};
  for (const path of paths) answers[path] = storedOnly(await api(path));
  // It counts the days that are left.
  for (const sunset of answers.sunsets.sunsets) delete sunset.message;
  return answers;
}

/** Uses an installation as a team would, and stops it with work left over. */
async function use(place, inputs, isCluster) {
  const { state } = place.vendor;
  place.write('driftmend.yaml', stringify(configFor(inputs)));
  place.write('mappings/order.jsonata', inputs.mapping);
  if (isCluster) await place.succeed('push');
  await place.succeed('setup', 'crm', 'acme', '--set', `token=${inputs.accountSecret}`);
  await place.succeed('approve', '--note', 'first review');
  const create = async (...args) => (await place.succeed('token', 'create', ...args)).token;
  const tokens = {
    approver: await create('ci', '--role', 'approver', '--note', 'for the pipeline'),
    revoked: await create('retired', '--role', 'viewer', '--days', '30'),
  };
  await place.succeed('token', 'revoke', 'retired');

  const daemon = await place.serve();
  const api = apiOf(daemon.url, daemon.token);
  const deliveries = async () => (await api('deliveries')).deliveries;
  await until('the first checks', async () => (await api('targets')).targets.every((each) => each.state === 'trusted'));
  const call = { method: 'GET', url: 'https://parcels.example/parcels', status: 200 };
  await api('targets/openapi/traffic', 'POST', { calls: [call] });

  // A drift that has been dealt with leaves a second version of the mapping, and a resolved incident.
  state.orders = 'renamed';
  await api('targets/shop/check', 'POST');
  const [repair] = (await api('proposals')).proposals;
  await api(`targets/shop/proposals/${repair.id}/accept`, 'POST', { note: 'buyer has moved' });
  await api('targets/shop/approve', 'POST', { note: 'the new shape' });
  await until('the first alerts', async () => {
    const all = await deliveries();
    return all[0]?.alert.type === 'incident.resolved' && all.every((each) => each.state === 'delivered');
  });

  // Two that have not been leave open incidents, a proposal, and alerts that the receiver did not take.
  Object.assign(state, { changed: ['openapi'], orders: 'cents', refusesAlerts: true });
  await api('targets/openapi/check', 'POST');
  await api('targets/shop/check', 'POST');
  const [ofShop] = (await api('incidents?target=shop&state=open')).incidents;
  await api(`incidents/${ofShop.id}/acknowledge`, 'POST', { note: 'looking into it' });
  await until('failed deliveries', async () => (await deliveries()).filter(({ error }) => error).length === 2);
  // With the receiver silent, no further attempt is recorded between these answers and the dump.
  place.vendor.hold();
  const answers = await answersOf(api);
  await daemon.stop();

  if (isCluster) {
    // A node that takes no jobs finds the settings changed, and so leaves a check of each instance in the queue.
    const idle = await place.serve({ DRIFTMEND_CONCURRENCY: '0', VENDOR_URL: `${place.vendor.url}/moved` });
    const metrics = () => apiOf(idle.url, daemon.token)('/metrics');
    await until('queued checks', async () => /^driftmend_backlog_seconds [1-9]/m.test(await metrics()));
    await idle.stop();
  }
  return {
    vendor: { changed: state.changed, orders: state.orders },
    tokens: { admin: daemon.token, ...tokens },
    answers,
  };
}

/** Gives the SQLite dump with what is known of it, and copies the workspace to `workspaceFolder`. */
export async function recordSqlite(main, inputs, workspaceFolder) {
  const place = await install(main, inputs);
  try {
    const known = await use(place, inputs, false);
    const data = join(place.folder, '.driftmend');
    cpSync(place.folder, workspaceFolder, { recursive: true, filter: (path) => path !== data });
    const files = Object.fromEntries(SECRET_FILES.map((name) => [name, readFileSync(join(data, name), 'utf8')]));
    return { dump: dumpSqlite(join(data, 'driftmend.db')), known: { files, ...known } };
  } finally {
    await place.remove();
  }
}

/** A cluster's workspace is in its database. */
export async function recordPostgres(main, inputs) {
  const server = await startPostgres('-c fsync=off -c timezone=UTC');
  const [url, key] = [await server.newDatabase(), Buffer.alloc(32, 1).toString('base64')];
  const place = await install(main, inputs, { DRIFTMEND_DATABASE_URL: url, DRIFTMEND_KEY: key });
  try {
    const known = await use(place, inputs, true);
    return { dump: dumpPostgres(url), known: { key, ...known } };
  } finally {
    await place.remove();
    server.remove();
  }
}
