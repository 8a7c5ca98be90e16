import { apiOf, install, until } from './installation.js';
import { add, addValue, documentedRoles, metricsOf, rolesOf, routesOf } from './surface.js';
import { configFor } from './vendor.js';

const HOUR_MS = 3_600_000;

function configOf(inputs) {
  const config = configFor(inputs);
  const { targets } = config;
  targets.mcp.gateway = { mode: 'enforce' };
  targets.automatic = {
    ...targets.shop,
    mappings: { order: { subject: 'orders', file: 'mappings/automatic.jsonata' } },
    autoApply: true,
  };
  targets.status = {
    source: { type: 'http', url: '${VENDOR_URL}/status' },
    incidents: { failures: 1, recoveries: 1, remindHours: 1e-9, reminders: 1 },
  };
  return config;
}

/** A date that moves by less than twelve hours has not `moved`, so it can cross a step without any waiting. */
async function raiseNotices(state, check) {
  for (const hours of [7 * 24 + 1, 7 * 24 - 1, 1, -1]) {
    state.sunset = Date.now() + hours * HOUR_MS;
    await check();
  }
  state.sunset = undefined;
  for (let misses = 0; misses < 3; misses += 1) await check();
}

/** The routes outside /api/v1 are in no document, so a token of each role tries them. */
async function otherRolesOf(api, url) {
  const admitted = { 'GET /metrics': [], 'POST /mcp': [], 'GET /gateway/mcp/manifest': [] };
  for (const role of ['viewer', 'approver', 'admin', 'application', 'agent', 'gateway']) {
    const scope = role === 'gateway' ? { instance: 'mcp' } : undefined;
    const { token } = await api('tokens', 'POST', { name: `any-${role}`, role, scope });
    for (const [route, roles] of Object.entries(admitted)) {
      const [method, path] = route.split(' ');
      const response = await fetch(`${url}${path}`, { method, headers: { authorization: `Bearer ${token}` } });
      await response.text();
      if (![401, 403, 404].includes(response.status)) roles.push(role);
    }
  }
  return rolesOf(Object.entries(admitted));
}

/**
 * Has a daemon raise every type of alert, and gives the surfaces that it shows. Each pin holds what this saw of its
 * release, so steps may be added, but the ones here keep their names and their inputs.
 */
export async function tourDaemon(main, inputs) {
  const place = await install(main, inputs);
  const { state, alerts } = place.vendor;
  try {
    place.write('driftmend.yaml', configOf(inputs));
    for (const name of ['order', 'automatic']) place.write(`mappings/${name}.jsonata`, inputs.mapping);
    await place.succeed('approve');
    const { url, token } = await place.serve();
    const api = apiOf(url, token);
    // Answers have more fields than the OpenAPI document declares, and clients read those too.
    const answers = {};
    async function call(route, values = {}, body) {
      const [method, path] = route.split(' ');
      const answer = await api(
        path.replace(/:(\w+)/g, (_, name) => values[name]),
        method,
        body,
      );
      addValue(answers, route, answer);
      return answer;
    }
    const check = (id) => call('POST targets/:id/check', { id });
    await until('the first checks', async () => (await api('targets')).targets.every((each) => each.lastCheck));

    await call('GET /healthz');
    await call('GET /gateway/:id/manifest', { id: 'mcp' });
    await call('GET /gateway/:id/health', { id: 'mcp' });
    await call('POST /gateway/:id/tools/track', { id: 'mcp' }, { id: '1' });
    await until('a contradiction', () => alerts.some(({ body }) => body.type === 'result.contradicted'));
    await call('GET targets/:id/gateway', { id: 'mcp' });
    await call('POST channels/:channel/test', { channel: 'ops' });
    await raiseNotices(state, () => check('status'));
    for (const isDown of [true, true, false]) {
      state.isDown = isDown;
      await check('status');
    }

    const [openapi, shop] = [{ id: 'openapi' }, { id: 'shop', name: 'order' }];
    state.orders = 'renamed';
    await check('shop');
    await check('automatic');
    const [proposal] = (await call('GET proposals')).proposals;
    const ofProposal = { ...shop, proposal: proposal.id };
    await call('POST targets/:id/proposals/:proposal/verify', ofProposal, { expression: proposal.expression });
    await call('POST targets/:id/proposals/:proposal/accept', ofProposal);
    await call('POST targets/:id/mappings/:name/apply', shop, inputs.orders.renamed);
    for (const id of ['shop', 'automatic']) await call('POST targets/:id/approve', { id });
    Object.assign(state, { changed: ['openapi'], orders: 'cents' });
    for (const id of ['shop', 'automatic', 'openapi']) await check(id);
    const [{ id: incident }] = (await api('incidents?target=openapi')).incidents;
    await call('POST incidents/:incident/acknowledge', { incident }, { note: 'looking into it' });
    const calls = [{ method: 'GET', url: 'https://parcels.example/parcels', status: 200 }];
    await call('POST targets/:id/traffic', openapi, { calls });
    await call('POST tokens', {}, { name: 'ci', role: 'viewer', days: 30 });
    await until('the alerts', async () =>
      (await api('deliveries')).deliveries.every((each) => each.state === 'delivered'),
    );

    for (const path of ['status', 'overview', 'targets', 'sunsets', 'channels', 'tokens', 'audit'])
      await call(`GET ${path}`);
    for (const path of ['', '/history', '/snapshots', '/snapshots/baseline/subjects', '/traffic', '/config'])
      await call(`GET targets/:id${path}`, openapi);
    for (const path of ['', '/:name', '/:name/versions']) await call(`GET targets/:id/mappings${path}`, shop);
    await call('GET incidents');

    const webhooks = {};
    for (const { headers, body } of alerts) {
      addValue(webhooks, body.type, body);
      add(webhooks, body.type, ...Object.keys(headers).filter((name) => name.startsWith('webhook-')));
    }
    const document = await api('openapi.json');
    return {
      webhooks,
      'api-roles': documentedRoles(document),
      'other-roles': await otherRolesOf(api, url),
      'api-declared': routesOf(document),
      'api-answers': answers,
      metrics: metricsOf(await api('/metrics')),
    };
  } finally {
    await place.remove();
  }
}
