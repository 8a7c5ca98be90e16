// A small MCP server for the example workspace. Edit a tool here, and `driftmend check` reports it.
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { z } from 'zod';

const DEPOTS = [
  { name: 'Harbour Road', postcode: '1011' },
  { name: 'Mill Lane', postcode: '2513' },
];

const server = new McpServer({ name: 'depot', version: '1.0.0' });
server.registerTool(
  'find_depots',
  {
    description: 'Lists the depots whose postcode starts with the given digits.',
    inputSchema: { postcode: z.string().describe('A postcode, or its first digits') },
    annotations: { readOnlyHint: true },
  },
  ({ postcode }) => ({
    content: [{ type: 'text', text: JSON.stringify(DEPOTS.filter((depot) => depot.postcode.startsWith(postcode))) }],
  }),
);
await server.connect(new StdioServerTransport());
