import { z } from 'zod';
import { webhookChannel } from './webhook/index.ts';

export const channelSchema = z.discriminatedUnion('type', [webhookChannel]);
