import { fileURLToPath } from 'node:url';
import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import staticFiles from '@fastify/static';
import Fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { validatorCompiler } from 'fastify-type-provider-zod';
import { InputError, StaleError } from '../model/errors.ts';
import { DEFAULT_LIMITS, MEGABYTE } from '../model/limits.ts';
import type { Daemon } from '../monitor/daemon.ts';
import type { Log } from '../monitor/log.ts';
import { stringifyJson } from '../text/stringify.ts';
import { visible } from '../text/visible.ts';
import { Access } from './access.ts';
import { ApiError } from './errors.ts';
import { mappingRoutes } from './mappings.ts';
import { calendarRoute, sunsetRoutes } from './sunsets.ts';
import { targetRoutes } from './targets.ts';

const UI_FOLDER = fileURLToPath(new URL('../ui', import.meta.url));

const CONTENT_POLICY = {
  defaultSrc: ["'self'"],
  imgSrc: ["'self'", 'data:'],
  objectSrc: ["'none'"],
  baseUri: ["'none'"],
  formAction: ["'self'"],
  frameAncestors: ["'none'"],
};

export async function buildServer(
  daemon: Daemon,
  tokens: { admin: () => string; calendar: string },
  log: Log,
): Promise<FastifyInstance> {
  const server = Fastify({ bodyLimit: DEFAULT_LIMITS.responseMegabytes * MEGABYTE, forceCloseConnections: true });
  const access = new Access(tokens.admin);
  server.setValidatorCompiler(validatorCompiler);
  server.setReplySerializer((payload) => stringifyJson(payload));
  server.setErrorHandler((thrown: FastifyError, request, reply) => {
    const error = thrown instanceof StaleError ? new ApiError(409, 'stale', thrown.message) : thrown;
    const { statusCode = error instanceof InputError ? 400 : 500 } = error;
    if (statusCode >= 500) log.error(visible(`${request.method} ${request.routeOptions.url} failed: ${error.message}`));
    const code = error instanceof ApiError ? error.code : statusCode < 500 ? 'bad_request' : 'internal';
    return reply.code(statusCode).send({
      error: {
        code,
        message: statusCode < 500 ? error.message : "The request failed; the daemon's log has the cause",
      },
    });
  });
  await server.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: CONTENT_POLICY },
    hsts: false,
  });
  await server.register(cookie);
  await server.register(staticFiles, { root: UI_FOLDER, index: false, wildcard: false });

  server.get('/healthz', () => ({ status: 'ok' }));
  server.get<{ Querystring: { token?: unknown } }>('/', (request, reply) => {
    const { token: offered } = request.query;
    if (typeof offered !== 'string') return reply.sendFile('index.html');
    // The redirect takes the token out of the address bar.
    return reply.redirect(access.signIn(request, reply, offered) ? '/' : '/?refused', 303);
  });
  calendarRoute(server, daemon, tokens.calendar);
  server.setNotFoundHandler((request) => {
    access.require(request);
    throw new ApiError(404, 'not_found', 'There is no such route');
  });
  await server.register(
    async (api) => {
      api.addHook('onRequest', async (request, reply) => {
        reply.header('cache-control', 'no-store');
        access.require(request);
      });
      targetRoutes(api, daemon);
      await mappingRoutes(api, daemon);
      sunsetRoutes(api, daemon, tokens.calendar);
    },
    { prefix: '/api/v1' },
  );
  return server;
}
