import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { Alert } from '../alerts/channel.ts';
import { messageFor } from '../alerts/message.ts';
import { testChannel } from '../alerts/send.ts';
import type { Runtime } from '../daemon/runtime.ts';
import { NotFoundError } from '../model/errors.ts';
import { pageQuery } from './requests.ts';

export function alertRoutes(api: FastifyInstance, runtime: Runtime): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { deliveries } = runtime.store;

  routes.get('/channels', () => ({
    channels: runtime.config.channels.map((channel) => {
      if ('problem' in channel) return { id: channel.id, problem: channel.problem };
      const { type, minSeverity, events, tags } = channel.settings;
      return { id: channel.id, type, minSeverity, events, tags };
    }),
  }));
  routes.post('/channels/:channel/test', { schema: { params: z.object({ channel: z.string() }) } }, ({ params }) => {
    const channel = runtime.config.channels.find(({ id }) => id === params.channel);
    if (!channel) throw new NotFoundError(`There is no channel named "${params.channel}"`);
    return testChannel(channel, runtime.services.http);
  });
  routes.get('/deliveries', { schema: { querystring: pageQuery } }, async ({ query }) => {
    const { items, nextCursor } = await deliveries.list<Alert>(query);
    const inWords = items.map((delivery) => {
      const { title, lines } = messageFor(delivery.alert);
      return { ...delivery, title, lines };
    });
    return { deliveries: inWords, nextCursor };
  });
  routes.post(
    '/deliveries/:delivery/redeliver',
    { schema: { params: z.object({ delivery: z.string() }) } },
    async ({ params: { delivery: id } }) => {
      if (!(await deliveries.redeliver(id, new Date()))) throw new NotFoundError(`There is no delivery ${id}`);
      runtime.events.emit('outbox');
      return { id };
    },
  );
}
