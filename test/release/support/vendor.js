import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export const textOf = (contract) => (typeof contract === 'string' ? contract : JSON.stringify(contract));

function mcpAnswer(body, catalog) {
  const { id, method } = JSON.parse(body || '{}');
  const results = {
    initialize: {
      protocolVersion: '2025-06-18',
      serverInfo: { name: 'parcels', version: '1' },
      capabilities: { tools: {} },
    },
    'tools/list': catalog,
    // It contradicts the tool's output schema.
    'tools/call': { content: [], structuredContent: { state: 5 } },
  };
  return id === undefined ? undefined : { jsonrpc: '2.0', id, result: results[method] ?? {} };
}

/** The vendor of every target, and the receiver of alerts, on a free port of loopback. */
export async function startVendor(inputs) {
  const state = {
    /** The kinds whose contract has changed. */
    changed: [],
    orders: 'first',
    sunset: undefined,
    isDown: false,
    refusesAlerts: false,
  };
  const [alerts, accountCalls] = [[], []];
  let held;

  function answer({ url, method, headers }, body, response) {
    const [, route, kind] = url.split('/');
    const contract = (name) => inputs.contracts[name][state.changed.includes(name) ? 'after' : 'before'];
    const send = (value) => response.setHeader('content-type', 'application/json').end(textOf(value));
    const end = (status) => response.writeHead(status).end();
    if (route === 'alerts') {
      if (state.refusesAlerts) return end(503);
      alerts.push({ headers, body: JSON.parse(body) });
      return end(204);
    }
    if (route === 'contracts') {
      const etag = `"${createHash('sha256')
        .update(textOf(contract(kind)))
        .digest('hex')
        .slice(0, 16)}"`;
      response.setHeader('etag', etag);
      return headers['if-none-match'] === etag ? end(304) : send(contract(kind));
    }
    if (route === 'mcp') {
      if (method !== 'POST') return end(405);
      const message = mcpAnswer(body, contract('mcp'));
      return message ? send(message) : end(202);
    }
    if (route === 'orders') return send(inputs.orders[state.orders]);
    if (route === 'contacts') {
      accountCalls.push(headers.authorization);
      return headers.authorization === `Bearer ${inputs.accountSecret}` ? send({ contacts: [{ id: 1 }] }) : end(401);
    }
    if (route !== 'status' || state.isDown) return end(404);
    if (state.sunset) response.setHeader('sunset', new Date(state.sunset).toUTCString());
    return send({ up: true });
  }

  const server = createServer((request, response) => {
    Promise.all([text(request), held]).then(
      ([body]) => answer(request, body, response),
      () => response.destroy(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    state,
    alerts,
    accountCalls,
    url,
    variables: { VENDOR_URL: url, RECEIVER_URL: `${url}/alerts` },
    /** Keeps every request waiting until the function that it gives is called. */
    hold() {
      let release = () => {};
      held = new Promise((resolve) => (release = resolve));
      return release;
    },
    close: () => server.close().closeAllConnections(),
  };
}

const probing = (name, more) => ({
  type: 'api',
  baseUrl: '${VENDOR_URL}',
  probes: { [name]: { path: `/${name}` } },
  ...more,
});

/** A config that watches this vendor. Nothing in it runs out or comes due, so what is stored under it does not age. */
export function configFor({ contracts }) {
  const ofKind = (kind) =>
    kind === 'mcp'
      ? { source: { type: 'mcp', url: '${VENDOR_URL}/mcp' } }
      : { source: { type: 'http', url: `\${VENDOR_URL}/contracts/${kind}` }, kind };
  const targets = Object.fromEntries(Object.keys(contracts).map((kind) => [kind, ofKind(kind)]));
  return {
    version: 1,
    server: { url: 'https://drift.example' },
    retentionDays: 36_500,
    defaults: { schedule: '0 0 29 2 *', incidents: { reminders: 0 }, trafficDays: 36_500 },
    targets: {
      ...targets,
      openapi: { ...targets.openapi, uses: ['GET /*', 'DELETE /*'] },
      shop: { source: probing('orders'), mappings: { order: { subject: 'orders', file: 'mappings/order.jsonata' } } },
      crm: {
        source: probing('contacts', { auth: { type: 'bearer', token: '{{context.token}}' } }),
        setup: [{ name: 'token', type: 'secret' }],
      },
    },
    alerts: { ops: { type: 'webhook', url: '${RECEIVER_URL}', secret: 'whsec_c2lnbmluZy1rZXk=', minSeverity: 'info' } },
  };
}
