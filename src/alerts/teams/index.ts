import { z } from 'zod';
import { httpUrl } from '../../net/settings.ts';
import { type Channel, GROUPING, ROUTING } from '../channel.ts';
import type { Message } from '../message.ts';
import { post } from '../post.ts';

/** An Adaptive Card for a Workflows webhook. A `TextRun`, unlike a `TextBlock`, reads no Markdown. */
function payloadOf({ title, lines, link }: Message) {
  const block = (text: string, style = {}) => ({
    type: 'RichTextBlock',
    inlines: [{ type: 'TextRun', text, ...style }],
  });
  const content = {
    type: 'AdaptiveCard',
    version: '1.4',
    body: [block(title, { weight: 'Bolder', size: 'Medium' }), ...lines.map((line) => block(line))],
    actions: link ? [{ type: 'Action.OpenUrl', title: 'Open the incident', url: link }] : [],
  };
  return { type: 'message', attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }] };
}

export const teamsChannel = z
  .strictObject({ type: z.literal('teams'), url: httpUrl, ...ROUTING, ...GROUPING })
  .transform(
    ({ url, ...routing }): Channel => ({
      ...routing,
      send: (delivery) => post(url, JSON.stringify(payloadOf(delivery.message)), delivery),
    }),
  );
