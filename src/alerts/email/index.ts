import { Socket } from 'node:net';
import { z } from 'zod';
import { untilAborted } from '../../concurrency/deadline.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import { numeric, scalarText } from '../../net/settings.ts';
import { type Channel, GROUPING, PermanentRefusal, ROUTING } from '../channel.ts';

const PORTS = { tls: 465, starttls: 587, none: 25 };
const OPENING_MS = 30_000;
/** As RFC 5321 asks: a server may scan a mail before it answers, and one who gives up sooner sends it twice. */
const TIMEOUT_SECONDS = 600;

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
    ...GROUPING,
  })
  .transform(
    ({ host, port, security, user, password, from, to, ...routing }): Channel => ({
      ...routing,
      timeoutSeconds: TIMEOUT_SECONDS,
      async send({ id, alert, message: { title, lines, link }, signal }) {
        // Closing a transport leaves its connection open, which would keep a stopping daemon alive.
        const socket = new Socket();
        const transport = (await import('nodemailer')).createTransport({
          socket,
          host,
          port: port ?? PORTS[security],
          secure: security === 'tls',
          requireTLS: security === 'starttls',
          ignoreTLS: security === 'none',
          auth: user === undefined ? undefined : { user, pass: password },
          connectionTimeout: OPENING_MS,
          greetingTimeout: OPENING_MS,
          socketTimeout: TIMEOUT_SECONDS * 1000,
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
            const isPermanent = error instanceof Error && 'responseCode' in error && Number(error.responseCode) >= 500;
            throw new (isPermanent ? PermanentRefusal : InputError)(
              `the mail server at ${host} failed: ${messageOf(error)}`,
            );
          })
          .finally(() => socket.destroy());
        // The others have it, and would get it again with each retry.
        if (rejected.length > 0)
          throw new PermanentRefusal(
            `the mail server at ${host} refused ${rejected.join(', ')}, but accepted the mail for the other recipients`,
          );
      },
    }),
  );
