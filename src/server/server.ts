import { fileURLToPath } from 'node:url';
import helmet from '@fastify/helmet';
import staticFiles from '@fastify/static';
import Fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { validatorCompiler } from 'fastify-type-provider-zod';
import type { Daemon } from '../daemon/daemon.ts';
import { gatewaysOf } from '../gateway/in-daemon.ts';
import { DEFAULT_LIMITS, MEGABYTE } from '../model/limits.ts';
import { stringifyJson } from '../text/stringify.ts';
import { visible } from '../text/visible.ts';
import { Access, isKnownHost } from './access.ts';
import { agentRoute } from './agents.ts';
import { apiRoutes } from './api.ts';
import { ApiError, refusalFor } from './errors.ts';
import { gatewayRoutes } from './gateway.ts';
import { metricsOf } from './metrics.ts';
import { API_PREFIX, METRICS_ROLES } from './routes.ts';
import { calendarRoute } from './sunsets.ts';

const UI_FOLDER = fileURLToPath(new URL('../ui', import.meta.url));

const NEEDS_STORE = /^\/(?:api|gateway|mcp|metrics)\b/;

const CONTENT_POLICY = {
  defaultSrc: ["'self'"],
  imgSrc: ["'self'", 'data:'],
  objectSrc: ["'none'"],
  baseUri: ["'none'"],
  formAction: ["'self'"],
  frameAncestors: ["'none'"],
};

export interface ServerOptions {
  adminToken: () => string;
  calendarToken: string;
  allowsLocalTargets: boolean;
}

export async function buildServer(daemon: Daemon, options: ServerOptions): Promise<FastifyInstance> {
  const { runtime } = daemon;
  const server = Fastify({
    bodyLimit: DEFAULT_LIMITS.responseMegabytes * MEGABYTE,
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 500 },
  });
  const access = new Access(runtime, options.adminToken);
  const gateways = gatewaysOf(daemon);
  server.addHook('onClose', () => gateways.close());
  server.addHook('preClose', async () => access.revocations.close());
  const metrics = metricsOf(daemon, gateways);
  server.setValidatorCompiler(validatorCompiler);
  // Response schemas only document: an answer is never cut to fit one.
  server.setSerializerCompiler(() => (payload) => stringifyJson(payload));
  server.setReplySerializer((payload) => stringifyJson(payload));
  server.setErrorHandler((error: FastifyError, request, reply) => {
    const { statusCode, code, message } =
      refusalFor(error) ?? new ApiError(500, 'internal', "The request failed; the daemon's log has the cause");
    if (statusCode >= 500 && !runtime.stop.aborted)
      runtime.log.error(visible(`${request.method} ${request.routeOptions.url} failed: ${error.message}`));
    return reply.code(statusCode).send({ error: { code, message } });
  });
  await server.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: CONTENT_POLICY },
    hsts: false,
  });
  server.addHook('onRequest', async ({ host, url }) => {
    if (url !== '/healthz' && url !== '/readyz' && !isKnownHost(host, runtime.config.server))
      throw new ApiError(
        403,
        'unknown_host',
        'This daemon does not know that host name. Set server.url or server.allowedHosts',
      );
    // A database that hangs would keep each request waiting.
    if (daemon.outage && NEEDS_STORE.test(url))
      throw new ApiError(503, 'unavailable', "driftmend's database is out of reach");
  });
  await server.register(staticFiles, { root: UI_FOLDER, index: false, wildcard: false });

  server.get('/healthz', () => ({ status: 'ok' }));
  // It needs no token, so it does not give the cause.
  server.get('/readyz', (_, reply) =>
    daemon.storeError === undefined ? { status: 'ok' } : reply.code(503).send({ status: 'checks cannot be recorded' }),
  );
  server.get('/metrics', async (request, reply) => {
    await access.require(request, METRICS_ROLES);
    return reply.type(metrics.contentType).send(Buffer.from(await metrics.metrics()));
  });
  server.get<{ Querystring: { token?: unknown } }>('/', async (request, reply) => {
    const { token: offered } = request.query;
    if (typeof offered !== 'string') return reply.sendFile('index.html');
    // The redirect takes the token out of the address bar.
    return reply.redirect((await access.signIn(request, reply, offered)) ? '/' : '/?refused', 303);
  });
  await server.register(async (routes) => gatewayRoutes(routes, gateways, access), { prefix: '/gateway/:id' });
  agentRoute(server, daemon, access);
  calendarRoute(server, daemon, options.calendarToken);
  server.setNotFoundHandler(async (request, reply) => {
    // The page has a URL for each of its views.
    if (
      request.method === 'GET' &&
      !/^\/(?:api|gateway)\//.test(request.url) &&
      request.headers.accept?.includes('text/html')
    )
      return reply.sendFile('index.html');
    await access.require(request);
    throw new ApiError(404, 'not_found', 'There is no such route');
  });
  await server.register((api) => apiRoutes(api, { ...options, daemon, access, gateways }), { prefix: API_PREFIX });
  return server;
}
