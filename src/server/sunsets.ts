import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { extendList } from '../config/edit.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { calendarOf } from '../report/calendar/index.ts';
import { isSameSecret } from './access.ts';
import { auditedEdit } from './audit.ts';
import { ApiError } from './errors.ts';
import { answerOf, listQuery, pageUrlOf, ofTarget as params, setAside, sliceOf } from './requests.ts';

const headers = z.record(z.string().max(200), z.string().max(8000)).optional();
const call = z.object({
  method: z.string().regex(/^[A-Za-z]{1,20}$/),
  url: z.url({ protocol: /^https?$/ }).max(4000),
  status: z.number().int().min(100).max(599),
  requestHeaders: headers,
  responseHeaders: headers,
  at: z.iso.datetime({ offset: true }).optional(),
  subject: z.string().min(1).max(500).optional(),
});
const traffic = z.object({ calls: z.array(call).max(5000) });
const snooze = setAside.extend({ notice: z.string().min(1) });

export function sunsetRoutes(api: FastifyInstance, daemon: Daemon, calendarToken: string): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { store } = daemon.runtime;
  routes.get('/targets/:id/traffic', { schema: { params } }, async ({ params: { id } }) => ({
    traffic: (await store.traffic(daemon.instance(id).id)).get(id) ?? [],
  }));
  routes.post('/targets/:id/traffic', { schema: { params, body: traffic } }, (request) =>
    daemon.ingest(daemon.instance(request.params.id), request.body.calls),
  );
  routes.post('/targets/:id/snooze', { schema: { params, body: snooze } }, async (request) => {
    const {
      params: { id },
      body: { notice, ...entry },
    } = request;
    const isKnown = (await daemon.deadlines()).some(
      (deadline) => deadline.id === notice && [deadline.target, ...deadline.instances].includes(id),
    );
    if (!isKnown) throw new ApiError(404, 'not_found', `${id} has no notice with the id ${notice}`);
    await auditedEdit(daemon, request, (workspace) => extendList(workspace, id, 'snooze', [{ id: notice, ...entry }]));
    return { id };
  });
  routes.get(
    '/sunsets',
    { schema: { querystring: listQuery.extend({ target: z.string().optional() }) } },
    async (request) => ({
      ...answerOf(
        'sunsets',
        sliceOf(
          await daemon.deadlines(
            request.query.target === undefined ? undefined : daemon.instance(request.query.target),
          ),
          request.query,
          ({ sunsetAt = '~', target, id }) => `${sunsetAt} ${target} ${id}`,
        ),
      ),
      calendar: `${pageUrlOf(daemon.runtime, request)}/sunsets.ics?token=${calendarToken}`,
    }),
  );
}

/** A calendar application can send no header, so this has a token of its own that opens nothing else. */
export function calendarRoute(server: FastifyInstance, daemon: Daemon, calendarToken: string): void {
  server.get<{ Querystring: { token?: unknown; all?: unknown } }>('/sunsets.ics', async ({ query }, reply) => {
    if (typeof query.token !== 'string' || !isSameSecret(query.token, calendarToken)) {
      throw new ApiError(401, 'unauthorized', 'This needs the calendar link that GET /api/v1/sunsets gives');
    }
    const deadlines = (await daemon.deadlines()).filter(({ used }) => used || query.all !== undefined);
    return reply
      .type('text/calendar; charset=utf-8')
      .header('cache-control', 'no-store')
      .send(Buffer.from(calendarOf(deadlines)));
  });
}
