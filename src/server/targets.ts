import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { Daemon } from '../monitor/daemon.ts';
import { ApiError } from './errors.ts';

const params = z.object({ id: z.string() });
const approval = z.strictObject({
  by: z.string().min(1).default('admin'),
  note: z.string().optional(),
  expect: z.string().optional(),
});

export function targetRoutes(api: FastifyInstance, daemon: Daemon): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const instanceOf = ({ id }: z.output<typeof params>) => {
    const instance = daemon.find(id);
    if (!instance) throw new ApiError(404, 'not_found', `There is no target named "${id}"`);
    return instance;
  };

  routes.get('/targets', async () => ({ targets: await daemon.statuses() }));
  routes.get('/targets/:id', { schema: { params } }, (request) => daemon.detail(instanceOf(request.params)));
  routes.post('/targets/:id/check', { schema: { params } }, (request) => daemon.check(instanceOf(request.params)));
  routes.post('/targets/:id/approve', { schema: { params, body: approval.nullish() } }, async (request) => {
    const report = await daemon.approve(instanceOf(request.params), request.body ?? approval.parse({}));
    if (report.error !== undefined) throw new ApiError(409, 'not_approved', report.error);
    return report;
  });
}
