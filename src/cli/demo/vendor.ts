import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import Fastify from 'fastify';
import type { Alert } from '../../alerts/channel.ts';
import { type Changes, headersOfRates, RATES, shipmentsOf, specOf, toolsOf } from './courier.ts';

export interface Vendor {
  url: string;
  changes: Changes;
  close(): Promise<void>;
}

/** A REST API, its spec and an MCP server on loopback. It also stands in for the team's pager. */
export async function startVendor(onAlert: (alert: Alert) => void): Promise<Vendor> {
  const changes = { renamedField: false, announcedSunset: false, poisonedTool: false };
  const server = Fastify({ forceCloseConnections: true });
  server.get('/openapi.json', () => specOf(changes));
  server.get('/v1/shipments', () => shipmentsOf(changes));
  server.get('/v1/rates', (_, reply) => reply.headers(headersOfRates(changes)).send(RATES));
  server.get('/mcp', (_, reply) => reply.code(405).send());
  server.post('/mcp', async ({ raw, body }, reply) => {
    const mcp = new Server({ name: 'courier', version: '1.0.0' }, { capabilities: { tools: {} } });
    mcp.setRequestHandler(ListToolsRequestSchema, () => ({ tools: toolsOf(changes) }));
    const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true });
    reply.hijack().raw.once('close', () => void mcp.close());
    await mcp.connect(transport);
    await transport.handleRequest(raw, reply.raw, body);
  });
  server.post<{ Body: Alert }>('/pager', ({ body }, reply) => {
    onAlert(body);
    return reply.code(204).send();
  });
  return { url: await server.listen({ host: '127.0.0.1', port: 0 }), changes, close: () => server.close() };
}
