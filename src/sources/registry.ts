import { z } from 'zod';
import { apiSource } from './api/schema.ts';
import { fileSource } from './file/schema.ts';
import { httpSource } from './http/schema.ts';
import { mcpSource } from './mcp/schema.ts';

export const sourceSchema = z.discriminatedUnion('type', [fileSource, httpSource, apiSource, mcpSource]);
