import { z } from 'zod';
import { loadWebhooks } from '../../model/libraries.ts';
import { headerMap, httpUrl, scalarText } from '../../net/settings.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { type Alert, type Channel, ROUTING } from '../channel.ts';
import { post } from '../post.ts';

/** Standard Webhooks advises payloads under 20 kB. */
const MOST_BYTES = 20_000;
const BASE64 = /^(?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=|[A-Za-z\d+/]{4})$/;

/** The standard's libraries read a secret as base64, with or without `whsec_`. Any other text is the key as it is. */
function signerOf(secret: string) {
  const { Webhook } = loadWebhooks();
  return BASE64.test(secret.replace(/^whsec_/, ''))
    ? new Webhook(secret)
    : new Webhook(Buffer.from(secret), { format: 'raw' });
}

/** The same data with one item fewer in its list; nothing once the list is empty. */
function shortened(data: Alert['data']): Alert['data'] | undefined {
  if ('findings' in data)
    return (
      data.findings[0] && { ...data, findings: data.findings.slice(0, -1), findingsLeftOut: data.findingsLeftOut + 1 }
    );
  if ('notices' in data)
    return data.notices[0] && { ...data, notices: data.notices.slice(0, -1), noticesLeftOut: data.noticesLeftOut + 1 };
  if ('breaks' in data)
    return data.breaks[0] && { ...data, breaks: data.breaks.slice(0, -1), breaksLeftOut: data.breaksLeftOut + 1 };
  return undefined;
}

function bodyOf(alert: Alert, data = alert.data): string {
  const body = stringifyJson({ ...alert, data });
  const shorter = Buffer.byteLength(body) > MOST_BYTES ? shortened(data) : undefined;
  return shorter ? bodyOf(alert, shorter) : body;
}

export const webhookChannel = z
  .strictObject({
    type: z.literal('webhook'),
    url: httpUrl,
    secret: scalarText.optional(),
    previousSecret: scalarText.optional(),
    headers: headerMap.optional(),
    ...ROUTING,
  })
  .transform(
    ({ url, secret, previousSecret, headers, ...routing }): Channel => ({
      ...routing,
      send(delivery) {
        const [{ id }, body, now] = [delivery, bodyOf(delivery.alert), new Date()];
        const signatures = [secret, previousSecret].flatMap((key) => (key ? signerOf(key).sign(id, now, body) : []));
        const openHeaders = {
          'webhook-id': id,
          'webhook-timestamp': `${Math.floor(now.getTime() / 1000)}`,
          ...(signatures.length > 0 && { 'webhook-signature': signatures.join(' ') }),
        };
        return post(url, body, delivery, { headers, openHeaders });
      },
    }),
  );
