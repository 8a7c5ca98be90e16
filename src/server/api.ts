import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { RULES } from '../contracts/rules.ts';
import type { Daemon } from '../daemon/daemon.ts';
import type { Gateways } from '../gateway/gateways.ts';
import { VERSION } from '../model/version.ts';
import type { Access } from './access.ts';
import { alertRoutes } from './alerts.ts';
import { auditAnswer } from './audit.ts';
import { eventRoute } from './events.ts';
import { incidentRoutes } from './incidents.ts';
import { mappingRoutes } from './mappings.ts';
import { ofTarget } from './requests.ts';
import { rowOf } from './routes.ts';
import { settingsRoutes } from './settings.ts';
import { refusal } from './shapes.ts';
import { snapshotRoutes } from './snapshots.ts';
import { sunsetRoutes } from './sunsets.ts';
import { targetRoutes } from './targets.ts';
import { tokenRoutes } from './tokens.ts';
import { toolRoutes } from './tools.ts';
import { usageRoutes } from './usage.ts';

export interface ApiParts {
  daemon: Daemon;
  access: Access;
  gateways: Gateways;
  calendarToken: string;
  allowsLocalTargets: boolean;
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
    if (reply.statusCode < 300) await auditAnswer(request, payload, runtime.store);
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
  alertRoutes(api, daemon);
  toolRoutes(api, runtime);
  tokenRoutes(api, runtime, access.revocations);
  await mappingRoutes(api, daemon);
}
