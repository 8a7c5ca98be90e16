import type { FastifyInstance } from 'fastify';
import type { Daemon } from '../monitor/daemon.ts';
import { calendarOf } from '../report/calendar/index.ts';
import { isSameSecret } from './access.ts';
import { ApiError } from './errors.ts';

export function sunsetRoutes(api: FastifyInstance, daemon: Daemon, calendarToken: string): void {
  api.get('/sunsets', async (request) => ({
    sunsets: await daemon.deadlines(),
    calendar: `${request.protocol}://${request.host}/sunsets.ics?token=${calendarToken}`,
  }));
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
