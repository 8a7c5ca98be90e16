import { Webhook } from 'standardwebhooks';
import { z } from 'zod';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { statusFailure } from '../../net/failures.ts';
import { isSuccess } from '../../net/request.ts';
import { headerMap, httpUrl, scalarText } from '../../net/settings.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { type Alert, type Channel, ROUTING, shortened } from '../channel.ts';

/** Standard Webhooks advises payloads under 20 kB. */
const MOST_BYTES = 20_000;
const BASE64 = /^(?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=|[A-Za-z\d+/]{4})$/;

/** The standard's libraries read a secret as base64, with or without `whsec_`. Any other text is the key as it is. */
function signerOf(secret: string): Webhook {
  return BASE64.test(secret.replace(/^whsec_/, ''))
    ? new Webhook(secret)
    : new Webhook(Buffer.from(secret), { format: 'raw' });
}

function bodyOf(alert: Alert): string {
  const body = stringifyJson(alert);
  const shorter = Buffer.byteLength(body) > MOST_BYTES ? shortened(alert) : undefined;
  return shorter ? bodyOf(shorter) : body;
}

export const webhookChannel = z
  .strictObject({
    type: z.literal('webhook'),
    url: httpUrl,
    secret: scalarText.optional(),
    headers: headerMap.optional(),
    ...ROUTING,
  })
  .transform(
    ({ url, secret, headers, minSeverity }): Channel => ({
      minSeverity,
      async send({ id, alert, http, signal }) {
        const [body, now] = [bodyOf(alert), new Date()];
        const openHeaders = {
          'content-type': 'application/json',
          'webhook-id': id,
          'webhook-timestamp': `${Math.floor(now.getTime() / 1000)}`,
          ...(secret && { 'webhook-signature': signerOf(secret).sign(id, now, body) }),
        };
        const limits = { limits: DEFAULT_LIMITS, sizeLimit: 'responseMegabytes' } as const;
        const response = await http.request({
          url: new URL(url),
          method: 'POST',
          headers,
          openHeaders,
          body,
          followRedirects: false,
          signal,
          ...limits,
        });
        if (!isSuccess(response)) throw statusFailure('the receiver', response);
      },
    }),
  );
