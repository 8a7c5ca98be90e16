import type { FastifyInstance } from 'fastify';
import type { Daemon } from '../daemon/daemon.ts';
import { backendOfDaemon } from '../gateway/agent/backend.ts';
import type { Access } from './access.ts';
import { AGENT_ROLES } from './routes.ts';

/** /mcp keeps no session: each request gets a server with the tools of its token's role. */
export function agentRoute(server: FastifyInstance, daemon: Daemon, access: Access): void {
  const backend = backendOfDaemon(daemon);
  server.route({
    method: ['GET', 'POST', 'DELETE'],
    url: '/mcp',
    onRequest: async (request) => {
      request.caller = await access.requireBearer(request, AGENT_ROLES);
    },
    handler: async ({ method, raw, body, caller }, reply) => {
      if (method !== 'POST') return reply.code(405).header('allow', 'POST').send();
      // Loaded only here: a daemon that no agent asks should not carry them.
      const [{ agentServer }, { StreamableHTTPServerTransport }] = await Promise.all([
        import('../gateway/agent/tools.ts'),
        import('@modelcontextprotocol/sdk/server/streamableHttp.js'),
      ]);
      const [tools, transport] = [
        agentServer(backend, caller),
        new StreamableHTTPServerTransport({ enableJsonResponse: true }),
      ];
      reply.hijack().raw.once('close', () => void tools.close());
      await tools.connect(transport);
      return transport.handleRequest(raw, reply.raw, body);
    },
  });
}
