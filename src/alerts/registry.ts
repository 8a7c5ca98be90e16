import { z } from 'zod';
import { discordChannel } from './discord/index.ts';
import { emailChannel } from './email/index.ts';
import { pagerdutyChannel } from './pagerduty/index.ts';
import { slackChannel } from './slack/index.ts';
import { teamsChannel } from './teams/index.ts';
import { webhookChannel } from './webhook/index.ts';

export const channelSchema = z.discriminatedUnion('type', [
  webhookChannel,
  slackChannel,
  discordChannel,
  teamsChannel,
  pagerdutyChannel,
  emailChannel,
]);
