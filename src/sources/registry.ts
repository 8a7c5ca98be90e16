import { z } from 'zod';
import { fileSource } from './file/schema.ts';
import { httpSource } from './http/schema.ts';
import { mcpSource } from './mcp/schema.ts';

export const sourceSchema = z.discriminatedUnion('type', [fileSource, httpSource, mcpSource]);
