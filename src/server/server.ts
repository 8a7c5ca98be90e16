import helmet from '@fastify/helmet';
import Fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { validatorCompiler } from 'fastify-type-provider-zod';
import type { Daemon } from '../daemon/daemon.ts';
import { basePathOf } from '../daemon/runtime.ts';
import type { Gateways } from '../gateway/gateways.ts';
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
import { pageRoutes, sendPage } from './page.ts';
import { API_PREFIX, METRICS_ROLES } from './routes.ts';
import { calendarRoute } from './sunsets.ts';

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

/** A proxy may take the path of `server.url` off a request, or leave it on. */
function withoutBase(url: string, base: string): string {
  const rest = url.slice(base.length);
  return base && url.startsWith(base) && /^(?:$|[/?])/.test(rest) ? rest.replace(/^\/?/, '/') : url;
}

/** The routes for monitoring, which a worker has too, with the guards of all routes. */
export async function buildMonitoringServer(
  daemon: Daemon,
  access: Access,
  gateways?: Gateways,
): Promise<FastifyInstance> {
  const { runtime } = daemon;
  const server = Fastify({
    bodyLimit: DEFAULT_LIMITS.responseMegabytes * MEGABYTE,
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 500 },
    rewriteUrl: ({ url = '/' }) => withoutBase(url, basePathOf(runtime)),
  });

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

  server.get('/healthz', () => ({ status: 'ok' }));
  // It needs no token, so it does not give the cause.
  server.get('/readyz', (_, reply) =>
    daemon.storeError === undefined ? { status: 'ok' } : reply.code(503).send({ status: 'checks cannot be recorded' }),
  );
  server.get('/metrics', async (request, reply) => {
    await access.require(request, METRICS_ROLES);
    return reply.type(metrics.contentType).send(Buffer.from(await metrics.metrics()));
  });
  return server;
}

export async function buildServer(daemon: Daemon, options: ServerOptions): Promise<FastifyInstance> {
  const { runtime } = daemon;
  const [access, gateways] = [new Access(runtime, options.adminToken), gatewaysOf(daemon)];
  const server = await buildMonitoringServer(daemon, access, gateways);
  server.addHook('onClose', () => gateways.close());
  await pageRoutes(server, runtime, access);
  await server.register(async (routes) => gatewayRoutes(routes, gateways, access), { prefix: '/gateway/:id' });
  agentRoute(server, daemon, access);
  calendarRoute(server, daemon, options.calendarToken);
  server.setNotFoundHandler(async (request, reply) => {
    if (
      request.method === 'GET' &&
      !/^\/(?:api|gateway)\//.test(request.url) &&
      request.headers.accept?.includes('text/html')
    )
      return sendPage(reply, runtime);
    await access.require(request);
    throw new ApiError(404, 'not_found', 'There is no such route');
  });
  await server.register((api) => apiRoutes(api, { ...options, daemon, access, gateways }), { prefix: API_PREFIX });
  return server;
}
