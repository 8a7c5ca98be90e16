import { z } from 'zod';
import { httpUrl } from '../../net/settings.ts';
import { type Channel, GROUPING, ROUTING } from '../channel.ts';
import type { Message } from '../message.ts';
import { post } from '../post.ts';

const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Plain text makes no mention, link or emoji. A section each keeps far below Slack's 3,000 characters. */
function payloadOf({ title, lines, link }: Message) {
  const plain = (text: string) => ({ type: 'plain_text', text, emoji: false });
  return {
    text: escaped(title),
    unfurl_links: false,
    blocks: [
      { type: 'header', text: plain(title) },
      ...lines.filter(Boolean).map((line) => ({ type: 'section', text: plain(escaped(line)) })),
      ...(link
        ? [{ type: 'section', text: { type: 'mrkdwn', text: `<${escaped(link)}|Open the incident>`, verbatim: true } }]
        : []),
    ],
  };
}

export const slackChannel = z
  .strictObject({ type: z.literal('slack'), url: httpUrl, ...ROUTING, ...GROUPING })
  .transform(
    ({ url, ...routing }): Channel => ({
      ...routing,
      send: (delivery) => post(url, JSON.stringify(payloadOf(delivery.message)), delivery),
    }),
  );
