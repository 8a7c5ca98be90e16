import { z } from 'zod';
import { httpUrl } from '../../net/settings.ts';
import { type Channel, GROUPING, ROUTING } from '../channel.ts';
import type { Message } from '../message.ts';
import { post } from '../post.ts';

const COLOURS = { breaking: 0xd1242f, warning: 0xbf8700, info: 0x656d76 };

/** In a code block no Markdown or link is read, and without backticks the text cannot end it. */
function payloadOf({ title, lines, link, severity }: Message) {
  // Discord refuses a whole message whose embed links to a host without a dot, such as `localhost`.
  const url = URL.parse(link ?? '')?.hostname.includes('.') ? link : undefined;
  const description = `\`\`\`\n${[...lines, ...(link && !url ? [link] : [])].join('\n').replaceAll('`', "'")}\n\`\`\``;
  return { allowed_mentions: { parse: [] }, embeds: [{ title, description, url, color: COLOURS[severity] }] };
}

/** Without `wait`, Discord answers before it knows whether the message was saved. */
function confirming(address: string): URL {
  const url = new URL(address);
  url.searchParams.set('wait', 'true');
  return url;
}

export const discordChannel = z
  .strictObject({ type: z.literal('discord'), url: httpUrl, ...ROUTING, ...GROUPING })
  .transform(
    ({ url, ...routing }): Channel => ({
      ...routing,
      send: (delivery) => post(confirming(url), JSON.stringify(payloadOf(delivery.message)), delivery),
    }),
  );
