import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { Daemon } from '../daemon/daemon.ts';
import { SnapshotBrowser } from '../daemon/snapshot-browser.ts';
import { NotFoundError } from '../model/errors.ts';
import { ofTarget, several } from './requests.ts';

const ofSnapshot = ofTarget.extend({ snapshot: z.string() });
const place = z.object({ subject: z.string(), path: several.optional() });
const pair = z.object({ from: z.string(), to: z.string() });

export function snapshotRoutes(api: FastifyInstance, daemon: Daemon): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { store } = daemon.runtime;
  const browserOf = ({ id }: z.output<typeof ofTarget>) => new SnapshotBrowser(daemon.runtime, daemon.instance(id));

  routes.get('/snapshots/:hash', { schema: { params: z.object({ hash: z.string() }) } }, async ({ params }, reply) => {
    const packed = await store.snapshot(params.hash);
    if (!packed) throw new NotFoundError('There is no such snapshot');
    return reply.type('application/json').send(await promisify(gunzip)(packed));
  });
  routes.get('/targets/:id/snapshots', { schema: { params: ofTarget } }, async ({ params }) => ({
    snapshots: await store.checks.snapshots(daemon.instance(params.id).id),
  }));
  routes.get('/targets/:id/snapshots/:snapshot/subjects', { schema: { params: ofSnapshot } }, ({ params }) =>
    browserOf(params).subjects(params.snapshot),
  );
  routes.get(
    '/targets/:id/snapshots/:snapshot/fields',
    { schema: { params: ofSnapshot, querystring: place } },
    async ({ params, query }) => ({
      fields: await browserOf(params).fields(params.snapshot, query.subject, query.path ?? []),
    }),
  );
  routes.get('/targets/:id/compare', { schema: { params: ofTarget, querystring: pair } }, ({ params, query }) =>
    browserOf(params).compare(query.from, query.to),
  );
  routes.get(
    '/targets/:id/examples',
    { schema: { params: ofTarget, querystring: pair.extend({ finding: several }) } },
    async ({ params, query }) => {
      const { findings } = await browserOf(params).compare(query.from, query.to, query.finding);
      return {
        examples: findings.flatMap(({ id, explanation }) => (explanation ? { finding: id, ...explanation } : [])),
      };
    },
  );
  routes.post(
    '/targets/:id/diff',
    { schema: { params: ofTarget, body: z.strictObject({ with: z.string() }) } },
    ({ params, body }) => browserOf(params).compareWith(daemon.instance(body.with)),
  );
}
