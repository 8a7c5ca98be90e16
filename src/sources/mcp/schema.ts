import { z } from 'zod';
import { scalarText } from '../../net/settings.ts';
import type { Source } from '../source.ts';

export const mcpSource = z
  .strictObject({
    type: z.literal('mcp'),
    command: z.string().min(1),
    args: z.array(scalarText).default([]),
    env: z.record(z.string(), scalarText).default({}),
    cwd: z.string().optional(),
  })
  .transform(
    (settings): Source => ({
      type: settings.type,
      address: [settings.command, ...settings.args].join(' '),
      startsProcess: true,
      plan: () => [`start ${[settings.command, ...settings.args].join(' ')}`],
      capture: async (context) => (await import('./capture.ts')).captureMcp(settings, context),
    }),
  );
