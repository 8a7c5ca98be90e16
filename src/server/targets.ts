import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { NotFoundError } from '../model/errors.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import { byCodeUnit, type Json } from '../model/json.ts';
import { writeTarget, writtenTarget } from '../monitor/config/targets.ts';
import type { Daemon } from '../monitor/daemon/index.ts';
import { setUpAccount } from '../monitor/new-account.ts';
import { ApiError } from './errors.ts';
import { authorOf, decision, pageQuery, ofTarget as params } from './requests.ts';

const approval = decision.extend({ expect: z.string().optional(), force: z.boolean().optional() });
const named = z.object({ id: z.string().regex(NAME_PATTERN, "must be a target's name") });
const edit = z.strictObject({
  config: z
    .record(z.string(), z.unknown())
    .transform((value): Record<string, Json> => JSON.parse(JSON.stringify(value))),
  note: z.string().optional(),
});
const account = z.strictObject({
  account: z.string(),
  environment: z.string().optional(),
  answers: z.record(z.string(), z.union([z.string(), z.array(z.string())])).default({}),
  replace: z.boolean().optional(),
  note: z.string().optional(),
});
const listing = pageQuery.extend({ limit: pageQuery.shape.limit.unwrap().optional() });

export function targetRoutes(api: FastifyInstance, daemon: Daemon, allowsLocal: boolean): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { store, equipment } = daemon.runtime;

  routes.get('/targets', { schema: { querystring: listing } }, async ({ query: { limit, cursor = '' } }) => {
    const all = await daemon.statuses();
    if (limit === undefined && cursor === '') return { targets: all };
    const rest = all.filter(({ id }) => id > cursor).toSorted((a, b) => byCodeUnit(a.id, b.id));
    const targets = rest.slice(0, limit);
    return { targets, nextCursor: rest.length > targets.length ? targets.at(-1)?.id : undefined };
  });
  routes.get('/targets/:id', { schema: { params } }, (request) => daemon.detail(daemon.instance(request.params.id)));
  routes.post('/targets/:id/check', { schema: { params } }, (request) =>
    daemon.check(daemon.instance(request.params.id)),
  );
  routes.post('/targets/:id/approve', { schema: { params, body: approval.nullish() } }, async (request) => {
    const report = await daemon.approve(daemon.instance(request.params.id), { ...request.body, ...authorOf(request) });
    if (report.error !== undefined) throw new ApiError(409, 'not_approved', report.error);
    return report;
  });

  routes.get('/targets/:id/config', { schema: { params: named } }, async (request) => ({
    config: await writtenTarget(equipment.workspace, request.params.id),
  }));
  routes.put('/targets/:id', { schema: { params: named, body: edit } }, async ({ params: { id }, body }) => {
    await daemon.edit((workspace) => writeTarget(workspace, id, body.config, allowsLocal));
    return { id };
  });
  routes.delete(
    '/targets/:id',
    { schema: { params: named, body: decision.pick({ note: true }).nullish() } },
    async ({ params: { id } }) => {
      await daemon.edit((workspace) => writeTarget(workspace, id, undefined, allowsLocal));
      return { id };
    },
  );

  routes.post(
    '/targets/:id/accounts',
    { schema: { params: named, body: account } },
    ({ params: { id: target }, body: { answers, ...rest } }) => {
      const typed = Object.entries(answers).flatMap(([name, values]) =>
        [values].flat().map((value) => [name, value] as const),
      );
      return daemon.edit((workspace) =>
        setUpAccount({ ...rest, target, typed }, { ...daemon.runtime, workspace, vault: equipment.vault }),
      );
    },
  );

  routes.get(
    '/snapshots/:hash',
    { schema: { params: z.object({ hash: z.string() }) } },
    async ({ params: { hash } }, reply) => {
      const packed = await store.snapshot(hash);
      if (!packed) throw new NotFoundError('There is no such snapshot');
      return reply.type('application/json').send(await promisify(gunzip)(packed));
    },
  );
}
