import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { Runtime } from '../daemon/runtime.ts';
import { refuseUnknownScope } from '../gateway/scope.ts';
import { NotFoundError } from '../model/errors.ts';
import { tokenRequest } from '../store/tokens.ts';
import { answerOf, decision, listQuery, pageQuery, sliceOf } from './requests.ts';

import type { Revocations } from './revocations.ts';

export function tokenRoutes(api: FastifyInstance, runtime: Runtime, revocations: Revocations): void {
  const { tokens, audit } = runtime.store;
  const routes = api.withTypeProvider<ZodTypeProvider>();
  routes.get('/tokens', { schema: { querystring: listQuery } }, async ({ query }) =>
    answerOf(
      'tokens',
      sliceOf(await tokens.list(), query, ({ name }) => name),
    ),
  );
  routes.post('/tokens', { schema: { body: tokenRequest } }, ({ body }) => {
    if (body.scope) refuseUnknownScope(runtime.config.instances, body.scope);
    return tokens.create(body, new Date());
  });
  routes.delete(
    '/tokens/:name',
    { schema: { params: z.object({ name: z.string() }), body: decision.pick({ note: true }).nullish() } },
    async ({ params: { name } }) => {
      if (!(await tokens.revoke(name, new Date()))) throw new NotFoundError(`There is no token named "${name}"`);
      await revocations.enforce();
      return { id: name };
    },
  );
  routes.get('/audit', { schema: { querystring: pageQuery } }, async ({ query }) =>
    answerOf('entries', await audit.list(query)),
  );
}
