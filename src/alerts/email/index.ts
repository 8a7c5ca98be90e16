import { z } from 'zod';
import { untilAborted } from '../../concurrency/deadline.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import { numeric, scalarText } from '../../net/settings.ts';
import { type Channel, GoneError, ROUTING } from '../channel.ts';
import { messageFor } from '../message.ts';

const PORTS = { tls: 465, starttls: 587, none: 25 };
const STEP_TIMEOUT_MS = 10_000;

const address = z.string().regex(/^[^\r\n]*[^\s@]@[^\s@]+$/, 'must be an email address');

export const emailChannel = z
  .strictObject({
    type: z.literal('email'),
    host: z.string().min(1),
    port: numeric(z.number().int().min(1).max(65_535)).optional(),
    security: z.enum(['starttls', 'tls', 'none']).default('starttls'),
    user: scalarText.optional(),
    password: scalarText.optional(),
    from: address,
    to: z.union([address, z.array(address).min(1)], 'must be an email address, or a list of them'),
    ...ROUTING,
  })
  .transform(
    ({ host, port, security, user, password, from, to, ...routing }): Channel => ({
      ...routing,
      async send({ id, alert, signal }) {
        const { title, lines, link } = messageFor(alert);
        const transport = (await import('nodemailer')).createTransport({
          host,
          port: port ?? PORTS[security],
          secure: security === 'tls',
          requireTLS: security === 'starttls',
          ignoreTLS: security === 'none',
          auth: user === undefined ? undefined : { user, pass: password },
          connectionTimeout: STEP_TIMEOUT_MS,
          greetingTimeout: STEP_TIMEOUT_MS,
          socketTimeout: STEP_TIMEOUT_MS,
        });
        // A repeat has the same id, and an incident's mails make one thread.
        const thread = alert.data.incident && `<${alert.data.incident.group}@driftmend.invalid>`;
        const mail = {
          from,
          to,
          subject: title,
          text: [...lines, ...(link ? ['', link] : [])].join('\n'),
          messageId: `<${id}@driftmend.invalid>`,
          references: thread,
        };
        const { rejected } = await untilAborted(transport.sendMail(mail), signal)
          .catch((error: unknown) => {
            throw new InputError(`the mail server at ${host} failed: ${messageOf(error)}`);
          })
          .finally(() => transport.close());
        // The others have it, and would get it again with each retry.

        if (rejected.length > 0)
          throw new GoneError(
            `the mail server at ${host} refused ${rejected.join(', ')}, and took the mail for the others`,
          );
      },
    }),
  );
