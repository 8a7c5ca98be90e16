import { z } from 'zod';
import type { Json } from '../../model/json.ts';
import { CLIENT_CAPABILITIES } from '../../model/mcp.ts';
import { AUTH_TYPES, loginSchema } from '../../net/auth/settings.ts';
import { CONNECTION } from '../../net/connection-settings.ts';
import { httpUrl, numeric, scalarText } from '../../net/settings.ts';

const LOCAL = {
  command: z.string().min(1).optional(),
  args: z.array(scalarText).optional(),
  env: z.record(z.string(), scalarText).optional(),
  cwd: z.string().optional(),
};

const REMOTE = {
  url: httpUrl.optional(),
  transport: z.enum(['http', 'sse']).optional(),
  ...CONNECTION,
  auth: z.discriminatedUnion('type', [...AUTH_TYPES, loginSchema]).optional(),
};

const call = z.strictObject({ tool: z.string().min(1), arguments: z.record(z.string(), z.custom<Json>()).default({}) });

export const mcpSettings = z
  .strictObject({
    type: z.literal('mcp'),
    ...LOCAL,
    ...REMOTE,
    calls: z.array(call).default([]),
    listen: z.boolean().default(false),
    capabilities: z.array(z.enum(CLIENT_CAPABILITIES)).optional(),
    settleSeconds: numeric(z.number().min(0).max(60)).default(1),
  })
  .superRefine((settings, context) => {
    const isLocal = settings.command !== undefined;
    if (isLocal === (settings.url !== undefined))
      return context.addIssue(`needs either command or url${isLocal ? ', not both' : ''}`);
    const message = `applies only to a server with a ${isLocal ? 'url' : 'command'}`;
    for (const key of Object.keys(isLocal ? REMOTE : LOCAL))
      if (key in settings) context.addIssue({ code: 'custom', path: [key], message });
  });

export type McpSettings = z.output<typeof mcpSettings>;
export type RemoteSettings = McpSettings & { url: string };
