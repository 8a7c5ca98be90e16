// The SDK's own server with one tool: over stdio, or with the argument `http` on loopback.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { z } from 'zod';

async function connect(transport) {
  const server = new McpServer({ name: 'echo', version: '1.0.0' });
  server.registerTool('echo', { inputSchema: { text: z.string() } }, ({ text }) => ({
    content: [{ type: 'text', text }],
  }));
  await server.connect(transport);
  return transport;
}

const sessions = new Map();

async function answer(request, response) {
  const transport =
    sessions.get(request.headers['mcp-session-id']) ??
    (await connect(
      new StreamableHTTPServerTransport({
        sessionIdGenerator: randomUUID,
        onsessioninitialized: (id) => void sessions.set(id, transport),
      }),
    ));
  await transport.handleRequest(request, response);
}

if (process.argv[2] === 'http') {
  const listener = createServer((request, response) => void answer(request, response));
  listener.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${listener.address().port}/mcp`));
} else {
  await connect(new StdioServerTransport());
}
