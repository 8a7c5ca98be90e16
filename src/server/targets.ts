import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { dropFromList, stateKeys } from '../config/edit.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { ignoreFinding } from '../daemon/decisions.ts';
import { overviewOf } from '../daemon/overview.ts';
import { LISTED_STATES } from '../model/overview.ts';
import { auditedEdit } from './audit.ts';
import { ApiError } from './errors.ts';
import {
  answerOf,
  authorOf,
  decision,
  listQuery,
  pageQuery,
  ofTarget as params,
  setAside,
  sliceOf,
} from './requests.ts';

const approval = decision.extend({ expect: z.string().optional(), force: z.boolean().optional() });
const findingId = z.string().min(1);
const ignoring = setAside.partial({ until: true }).extend({ finding: z.union([findingId, z.array(findingId).min(1)]) });
const keys = z.object({ path: z.string().min(1), areData: z.boolean().default(true) });
const overview = z.object({
  search: z.string().optional(),
  state: z.enum(LISTED_STATES).optional(),
  tag: z.string().optional(),
  target: z.string().optional(),
  limit: z.coerce.number().int().min(1).max(100).default(25),
  cursor: z.coerce.number().int().min(0).optional(),
});

/** Instances' states, and the decisions on what their checks found. */
export function targetRoutes(api: FastifyInstance, daemon: Daemon): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { runtime } = daemon;

  routes.get('/overview', { schema: { querystring: overview } }, ({ query }) => overviewOf(daemon, query));
  routes.get('/targets', { schema: { querystring: listQuery } }, async ({ query }) => {
    const page = sliceOf(runtime.config.instances, query, ({ id }) => id);
    return answerOf('targets', { ...page, items: await daemon.statuses(page.items) });
  });
  routes.get('/targets/:id', { schema: { params } }, (request) => daemon.detail(daemon.instance(request.params.id)));
  routes.get('/targets/:id/history', { schema: { params, querystring: pageQuery } }, async (request) =>
    answerOf('checks', await runtime.store.checks.list(daemon.instance(request.params.id).id, request.query)),
  );
  routes.post('/targets/:id/check', { schema: { params } }, (request) =>
    daemon.check(daemon.instance(request.params.id)),
  );
  routes.post('/targets/:id/approve', { schema: { params, body: approval.nullish() } }, async (request) => {
    const report = await daemon.approve(daemon.instance(request.params.id), { ...request.body, ...authorOf(request) });
    if (report.error !== undefined) throw new ApiError(409, 'not_approved', report.error);
    return report;
  });
  routes.post('/targets/:id/ignore', { schema: { params, body: ignoring } }, async (request) => {
    const {
      params: { id },
      body,
    } = request;
    const instance = daemon.instance(id);
    await daemon.thenCheck(instance, () =>
      auditedEdit(daemon, request, (workspace) => ignoreFinding(runtime, workspace, id, body)),
    );
    return { id };
  });
  routes.post('/targets/:id/keys', { schema: { params, body: keys } }, async (request) => {
    const {
      params: { id },
      body,
    } = request;
    await daemon.thenCheck(daemon.instance(id), () =>
      auditedEdit(daemon, request, (workspace) => stateKeys(workspace, id, body.path, body.areData)),
    );
    return { id };
  });
  routes.delete(
    '/targets/:id/ignore/:finding',
    { schema: { params: params.extend({ finding: z.string() }) } },
    async (request) => {
      const {
        params: { id, finding },
      } = request;
      await daemon.thenCheck(daemon.instance(id), () =>
        auditedEdit(daemon, request, (workspace) => dropFromList(workspace, id, 'ignore', finding)),
      );
      return { id };
    },
  );
}
