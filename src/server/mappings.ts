import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { LEVELS } from '../actions/repairs.ts';
import { applyMapping } from '../check/mappings/effective.ts';
import { requireResolved } from '../config/instance.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { type Json, own } from '../model/json.ts';
import type { Proposal } from '../model/mapping.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import { ApiError } from './errors.ts';
import { mappingEditorRoutes } from './mapping-editor.ts';
import { answerOf, authorOf, decision, listQuery, ofTarget, sliceOf, takeExactJson } from './requests.ts';

const ofMapping = ofTarget.extend({ name: z.string() });
const ofProposal = ofTarget.extend({ proposal: z.string() });

const expression = z.string().min(1);
const acceptance = decision.extend({
  level: z.enum(LEVELS).optional(),
  expression: expression.optional(),
  force: z.boolean().optional(),
});
const proposalQuery = listQuery.extend({ state: z.enum(['open', 'rejected']).optional() });
const keyOf = ({ target, mapping, id }: Proposal) => `${target} ${mapping} ${id}`;
const rollback = decision.extend({ to: z.number().int().positive().optional() });

export async function mappingRoutes(api: FastifyInstance, daemon: Daemon): Promise<void> {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { mappings } = daemon;
  const instanceOf = ({ id }: z.output<typeof ofTarget>) => requireResolved(daemon.instance(id));
  const holderOf = (params: z.output<typeof ofMapping>) => {
    const instance = instanceOf(params);
    if (own(instance.settings.mappings, params.name)) return instance;
    throw new ApiError(404, 'not_found', `${params.id} has no mapping named "${params.name}"`);
  };

  mappingEditorRoutes(api, daemon);
  routes.get('/targets/:id/mappings', { schema: { params: ofTarget } }, async ({ params }) => {
    const instance = instanceOf(params);
    return {
      mappings: await Promise.all(
        Object.keys(instance.settings.mappings).map((name) => mappings.effective(instance, name)),
      ),
    };
  });
  routes.get('/targets/:id/mappings/:name', { schema: { params: ofMapping } }, async ({ params, headers }, reply) => {
    const mapping = await mappings.effective(holderOf(params), params.name);
    const etag = `"${sha256(stringifyJson(mapping)).slice(0, 32)}"`;
    reply.header('etag', etag).header('cache-control', 'private, no-cache');
    const isKnown = headers['if-none-match']?.split(',').some((tag) => ['*', etag, `W/${etag}`].includes(tag.trim()));
    return isKnown ? reply.code(304).send() : mapping;
  });
  routes.get('/targets/:id/mappings/:name/versions', { schema: { params: ofMapping } }, async ({ params }) => ({
    versions: await mappings.repairs.versions(holderOf(params), params.name),
  }));
  routes.post(
    '/targets/:id/mappings/:name/rollback',
    { schema: { params: ofMapping, body: rollback.nullish() } },
    ({ params, body, caller }) => {
      const instance = holderOf(params);
      return daemon.thenCheck(instance, () =>
        mappings.rollback(instance, params.name, { ...body, ...authorOf({ caller, body }) }),
      );
    },
  );

  routes.post('/targets/:id/mappings/:name/run', { schema: { params: ofMapping } }, async ({ params }) => ({
    data: (await mappings.run(holderOf(params), params.name)) ?? null,
  }));

  routes.get('/proposals', { schema: { querystring: proposalQuery } }, async ({ query }) => {
    // Each is decrypted, so no more instances are read than one page needs.
    const found: Proposal[] = [];
    const [after = ''] = query.cursor?.split(' ') ?? [];
    for await (const proposal of daemon.proposals(after)) {
      if (found.length > (query.limit ?? Infinity) && proposal.target !== found.at(-1)?.target) break;
      if ((query.state ?? proposal.state) === proposal.state && keyOf(proposal) > (query.cursor ?? ''))
        found.push(proposal);
    }
    return answerOf('proposals', sliceOf(found, query, keyOf));
  });
  routes.get('/targets/:id/proposals', { schema: { params: ofTarget } }, async ({ params }) => ({
    proposals: await mappings.proposals(instanceOf(params)),
  }));
  routes.post(
    '/targets/:id/mappings/:name/proposals',
    { schema: { params: ofMapping, body: z.strictObject({ expression }) } },
    ({ params, body, caller }) => daemon.submit(holderOf(params), params.name, body.expression, caller.name),
  );
  routes.post(
    '/targets/:id/proposals/:proposal/accept',
    { schema: { params: ofProposal, body: acceptance.nullish() } },
    ({ params, body, caller }) => {
      const instance = instanceOf(params);
      return daemon.thenCheck(instance, () =>
        mappings.accept(instance, params.proposal, { ...body, ...authorOf({ caller, body }) }),
      );
    },
  );
  routes.post(
    '/targets/:id/proposals/:proposal/verify',
    { schema: { params: ofProposal, body: z.strictObject({ expression }) } },
    ({ params, body }) => mappings.verify(instanceOf(params), params.proposal, body.expression),
  );
  routes.post(
    '/targets/:id/proposals/:proposal/reject',
    { schema: { params: ofProposal, body: decision.pick({ note: true }).nullish() } },
    ({ params }) => mappings.reject(instanceOf(params), params.proposal),
  );

  await api.register(async (raw) => {
    takeExactJson(raw);
    raw.post<{ Params: z.output<typeof ofMapping>; Body: Json | undefined }>(
      '/targets/:id/mappings/:name/apply',
      { schema: { params: ofMapping } },
      async ({ params, body }) => {
        if (body === undefined) throw new ApiError(400, 'bad_request', 'Send the body to map, as JSON');
        return {
          data: (await applyMapping(daemon.runtime.services, holderOf(params), params.name, body)) ?? null,
          remote_data: body,
        };
      },
    );
  });
}
