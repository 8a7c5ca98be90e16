import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { addChannel, describeChannel, removeChannel, routeChannel, tryChannel } from '../actions/channels.ts';
import type { Alert } from '../alerts/channel.ts';
import { messageFor } from '../alerts/message.ts';
import { testChannel } from '../alerts/send.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { NotFoundError } from '../model/errors.ts';
import { SEVERITIES } from '../model/finding.ts';
import { reopenWorkspace } from '../workspace/workspace.ts';
import { auditedEdit } from './audit.ts';
import { pageQuery } from './requests.ts';

const ofChannel = z.object({ channel: z.string() });
const note = z.string().optional();
const names = z.array(z.string()).optional();
const setting = z.union([z.string(), z.number(), z.array(z.string()), z.record(z.string(), z.string())]);
const newChannel = z.strictObject({
  name: z.string(),
  settings: z.record(z.string(), setting),
  test: z.boolean().default(true),
  note,
});
const routing = z.strictObject({ minSeverity: z.enum(SEVERITIES).optional(), tags: names, events: names, note });

export function alertRoutes(api: FastifyInstance, daemon: Daemon): void {
  const { runtime } = daemon;
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { deliveries } = runtime.store;

  routes.get('/channels', () => ({ channels: runtime.config.channels.map(describeChannel) }));
  routes.post('/channels', { schema: { body: newChannel } }, async (request) => {
    const { name, settings, test } = request.body;
    const { workspace, http } = runtime.services;
    if (test) await tryChannel(await reopenWorkspace(workspace), http, name, settings);
    return auditedEdit(daemon, request, (current) => addChannel(current, name, settings));
  });
  routes.post('/channels/:channel/route', { schema: { params: ofChannel, body: routing } }, (request) =>
    auditedEdit(daemon, request, (workspace) => routeChannel(workspace, request.params.channel, request.body)),
  );
  routes.delete('/channels/:channel', { schema: { params: ofChannel } }, (request) =>
    auditedEdit(daemon, request, (workspace) => removeChannel(workspace, request.params.channel)),
  );
  routes.post('/channels/:channel/test', { schema: { params: ofChannel } }, ({ params }) => {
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
