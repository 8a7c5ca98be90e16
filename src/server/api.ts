import swagger from '@fastify/swagger';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { RULES } from '../contracts/rules.ts';
import type { Daemon } from '../daemon/daemon.ts';
import type { Gateways } from '../gateway/gateways.ts';
import { own } from '../model/json.ts';
import { VERSION } from '../model/version.ts';
import type { Store } from '../store/store.ts';
import type { Access } from './access.ts';
import { alertRoutes } from './alerts.ts';
import { eventRoute } from './events.ts';
import { incidentRoutes } from './incidents.ts';
import { mappingRoutes } from './mappings.ts';
import { ofTarget } from './requests.ts';
import { ROUTES, type RouteRow } from './routes.ts';
import { settingsRoutes } from './settings.ts';
import { refusal } from './shapes.ts';
import { snapshotRoutes } from './snapshots.ts';
import { sunsetRoutes } from './sunsets.ts';
import { targetRoutes } from './targets.ts';
import { tokenRoutes } from './tokens.ts';
import { toolRoutes } from './tools.ts';
import { usageRoutes } from './usage.ts';

export const API_PREFIX = '/api/v1';

export interface ApiParts {
  daemon: Daemon;
  access: Access;
  gateways: Gateways;
  calendarToken: string;
  allowsLocalTargets: boolean;
}

function rowOf(method: string, url = ''): RouteRow {
  const key = `${method === 'HEAD' ? 'GET' : method} ${url.slice(API_PREFIX.length)}`;
  const row = own(ROUTES, key);
  if (!row) throw new Error(`${key} is not in the route table`);
  return row;
}

const said = z
  .object({
    note: z.string(),
    reason: z.string(),
    until: z.string(),
    name: z.string(),
    role: z.string(),
    notice: z.string(),
    finding: z.string(),
    account: z.string(),
  })
  .partial()
  .catch({});

/** Where the request does not name what it changed, the answer does. With open questions, nothing was changed. */
const done = z
  .object({ id: z.string(), added: z.array(z.string()), removed: z.array(z.string()), questions: z.array(z.unknown()) })
  .partial()
  .catch({});

async function audit(request: FastifyRequest, answer: unknown, action: string, store: Store): Promise<void> {
  const { id: answered, added, removed, questions = [] } = done.parse(answer);
  if (questions.length > 0) return;
  const { id, ...others } = z.record(z.string(), z.string()).parse({ ...Object(request.params) });
  const { note, reason, ...details } = said.parse(request.body);
  const ofIncident = others.incident && (await store.incidents.find(others.incident))?.target;
  const target = id ?? ofIncident ?? (action === 'log-in' ? answered : undefined);
  const lists = Object.entries({ added, removed }).flatMap(([key, list]) =>
    list?.length ? [[key, list.join(' ')]] : [],
  );
  const detail = [...Object.entries({ ...others, ...details }), ...lists].map((pair) => pair.join(' ')).join(', ');
  await store.audit.add({
    actor: request.caller.name,
    action,
    target,
    note: note ?? reason,
    detail: detail || undefined,
  });
}

/** The routes under /api/v1. Access, audit and documentation all come from the route table. */
export async function apiRoutes(
  api: FastifyInstance,
  { daemon, access, gateways, calendarToken, allowsLocalTargets }: ApiParts,
): Promise<void> {
  const { runtime } = daemon;
  api.addHook('onRoute', (route) => {
    const { roles, summary, answer } = rowOf(route.method.toString(), route.url);
    const response = { 200: answer ?? z.unknown(), default: refusal };
    route.schema = { ...route.schema, summary, description: `Roles: ${roles.join(', ')}`, response };
  });
  await api.register(swagger, {
    transform: jsonSchemaTransform,
    openapi: {
      openapi: '3.1.0',
      info: { title: 'driftmend', version: '1' },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{ token: [] }],
    },
  });
  api.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store');
    request.caller = await access.require(request, rowOf(request.method, request.routeOptions.url).roles);
  });
  // Before the answer leaves, so that no decision is confirmed and then missing from the log.
  api.addHook('preSerialization', async (request, reply, payload) => {
    const { audit: action } = rowOf(request.method, request.routeOptions.url);
    if (action && reply.statusCode < 300) await audit(request, payload, action, runtime.store);
    return payload;
  });

  api.get('/status', ({ caller }) => ({
    version: VERSION,
    caller,
    configError: daemon.configError,
    storeError: daemon.storeError,
    allowsLocalTargets,
  }));
  api.post('/session', (request, reply) => {
    access.keepSignedIn(request, reply);
    return request.caller;
  });
  api.delete('/session', (request, reply) => {
    access.signOut(request, reply);
    return request.caller;
  });
  api.get('/openapi.json', () => api.swagger());
  api.get('/rules', () => ({ rules: RULES }));
  api.get<{ Params: { id: string } }>('/targets/:id/gateway', { schema: { params: ofTarget } }, ({ params }) =>
    gateways.stateOf(daemon.instance(params.id).id),
  );
  eventRoute(api, runtime, access);
  targetRoutes(api, daemon);
  usageRoutes(api, daemon);
  await api.register(async (scope) => settingsRoutes(scope, daemon, allowsLocalTargets));
  snapshotRoutes(api, daemon);
  sunsetRoutes(api, daemon, calendarToken);
  incidentRoutes(api, daemon);
  alertRoutes(api, runtime);
  toolRoutes(api, runtime);
  tokenRoutes(api, runtime, access.revocations);
  await mappingRoutes(api, daemon);
}
