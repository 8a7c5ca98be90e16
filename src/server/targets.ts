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
  force: z.boolean().optional(),
});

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

export function instanceNamed(daemon: Daemon, id: string) {
  const instance = daemon.find(id);
  if (!instance) throw new ApiError(404, 'not_found', `There is no target named "${id}"`);
  return instance;
}

export function targetRoutes(api: FastifyInstance, daemon: Daemon): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const instanceOf = ({ id }: z.output<typeof params>) => instanceNamed(daemon, id);

  routes.get('/targets', async () => ({ targets: await daemon.statuses() }));
  routes.get('/targets/:id', { schema: { params } }, (request) => daemon.detail(instanceOf(request.params)));
  routes.get('/targets/:id/traffic', { schema: { params } }, async (request) => ({
    traffic: await daemon.traffic(instanceOf(request.params)),
  }));
  routes.post('/targets/:id/traffic', { schema: { params, body: traffic } }, (request) =>
    daemon.ingest(instanceOf(request.params), request.body.calls),
  );
  routes.post('/targets/:id/check', { schema: { params } }, (request) => daemon.check(instanceOf(request.params)));
  routes.post('/targets/:id/approve', { schema: { params, body: approval.nullish() } }, async (request) => {
    const report = await daemon.approve(instanceOf(request.params), request.body ?? approval.parse({}));
    if (report.error !== undefined) throw new ApiError(409, 'not_approved', report.error);
    return report;
  });
}
