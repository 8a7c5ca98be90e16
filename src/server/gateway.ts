import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Gateways } from '../gateway/gateways.ts';
import { callPlainly, manifestOf } from '../gateway/plain.ts';
import { Refusal } from '../gateway/refusal.ts';
import type { Json } from '../model/json.ts';
import { stringifyJson } from '../text/stringify.ts';
import type { Access } from './access.ts';
import { ApiError } from './errors.ts';
import { McpSessions } from './mcp-sessions.ts';
import { takeExactJson } from './requests.ts';
import { GATEWAY_ROLES } from './routes.ts';

export type GatewayRequest = FastifyRequest<{ Params: { id: string; name?: string }; Body: Json | undefined }>;

/** The routes under /gateway/:id. */
export function gatewayRoutes(routes: FastifyInstance, gateways: Gateways, access: Access): void {
  const admit = async (request: GatewayRequest) => {
    request.caller = await access.requireBearer(request, GATEWAY_ROLES);
    const { name, scope } = request.caller;
    if (scope && scope.instance !== request.params.id)
      throw new ApiError(403, 'forbidden', `The token ${name} is for ${scope.instance}`);
  };
  const sessions = new McpSessions(access.revocations);
  const gatewayOf = ({ params }: GatewayRequest) => gateways.of(params.id);
  takeExactJson(routes);
  routes.addHook('onRequest', admit);
  routes.addHook('preClose', async () => sessions.close());
  routes.setErrorHandler((error, _, reply) => {
    if (!(error instanceof Refusal)) throw error;
    const { code, message, details } = error;
    return reply
      .code(details.status)
      .headers(details.headers ?? {})
      .send({ error: { code, message } });
  });

  // No browser reads these answers, and a dozen headers for one would slow every call.
  routes.post('/mcp', { helmet: false }, (request: GatewayRequest, reply) =>
    sessions.post(gatewayOf(request), request, reply),
  );
  routes.get('/mcp', { exposeHeadRoute: false }, (request: GatewayRequest, reply) =>
    sessions.stream(gatewayOf(request), request, reply),
  );
  routes.delete('/mcp', (request: GatewayRequest, reply) => sessions.end(gatewayOf(request), request, reply));

  routes.get('/manifest', (request: GatewayRequest) => manifestOf(gatewayOf(request), request.caller.scope ?? {}));
  routes.get('/health', async (request: GatewayRequest) => {
    const gateway = gatewayOf(request);
    const tools = await gateway.list('tools', request.caller.scope ?? {});
    return {
      status: 'ok',
      mode: gateway.instance.gateway.mode,
      tools: tools.length,
      verifiedAt: gateway.state.verifiedAt,
    };
  });
  routes.post('/tools/:name', async (request: GatewayRequest, reply) => {
    const { params, body = {}, caller } = request;
    const gone = new AbortController();
    reply.raw.once('close', () => reply.raw.writableEnded || gone.abort(new Refusal('timeout', 'The caller has gone')));
    const answer = await callPlainly(gatewayOf(request), params.name ?? '', body, caller.scope ?? {}, { cancel: gone });
    return reply
      .headers(answer.headers)
      .type('application/json')
      .send(Buffer.from(stringifyJson(answer.body)));
  });
}
