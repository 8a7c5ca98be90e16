import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { withDeadline } from '../concurrency/deadline.ts';
import type { Runtime } from '../daemon/runtime.ts';
import { KINDS } from '../model/contract.ts';
import { dayOf } from '../model/days.ts';
import { DIRECTIONS } from '../model/finding.ts';
import { DEFAULT_LIMITS as limits } from '../model/limits.ts';

const diff = z.strictObject({
  old: z.string(),
  new: z.string(),
  kind: z.enum(KINDS).optional(),
  direction: z.enum(DIRECTIONS).optional(),
  explain: z.boolean().optional(),
});
const infer = z.strictObject({
  source: z.string(),
  subject: z.string().optional(),
  to: z.string(),
  kind: z.enum(KINDS).optional(),
});
const samples = z.array(z.json()).min(1);
const mend = z.strictObject({ expression: z.string(), old: samples, new: samples });

/** Work on what the request itself holds. Nothing is fetched, read or stored. */
export function toolRoutes(api: FastifyInstance, { services: { threads }, stop }: Runtime): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  routes.post('/diff', { schema: { body: diff } }, ({ body: { old, new: fresh, kind, ...options } }) => {
    const compare = { ...options, policy: {}, today: dayOf(new Date()) };
    return withDeadline(
      limits,
      (signal) => threads.run('diff', { old, fresh, read: { kind, limits }, compare }, signal),
      stop,
    );
  });
  routes.post('/infer', { schema: { body: infer } }, ({ body: { source, subject, to, kind } }) =>
    withDeadline(
      limits,
      (signal) => threads.run('infer', { source, subject, to, read: { kind, limits } }, signal),
      stop,
    ),
  );
  routes.post('/mend', { schema: { body: mend } }, ({ body }) =>
    threads.mend(
      'judge',
      { source: body.expression, sides: { samples: { before: body.old, after: body.new } } },
      limits,
      stop,
    ),
  );
}
