import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { Daemon } from '../daemon/daemon.ts';
import { acknowledge, findIncident, override } from '../daemon/decisions.ts';
import { INCIDENT_STATES, type Incident } from '../model/incident.ts';
import { auditedEdit } from './audit.ts';
import { answerOf, authorOf, decision, pageQuery, setAside } from './requests.ts';

const params = z.object({ incident: z.string() });
const filter = pageQuery.extend({ target: z.string().optional(), state: z.enum(INCIDENT_STATES).optional() });

export function incidentRoutes(api: FastifyInstance, daemon: Daemon): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { runtime } = daemon;
  const retest = async ({ id, target }: Incident) => {
    await daemon.check(daemon.instance(target));
    return findIncident(runtime.store, id);
  };

  routes.get('/incidents', { schema: { querystring: filter } }, async ({ query }) =>
    answerOf('incidents', await runtime.store.incidents.list(query, query)),
  );
  routes.get('/incidents/:incident', { schema: { params } }, (request) =>
    findIncident(runtime.store, request.params.incident),
  );
  routes.post('/incidents/:incident/acknowledge', { schema: { params, body: decision.nullish() } }, (request) => {
    const { by, note } = authorOf(request);
    return acknowledge(runtime, request.params.incident, { by, note, at: new Date().toISOString() });
  });
  routes.post('/incidents/:incident/override', { schema: { params, body: setAside } }, async (request) =>
    retest(
      await auditedEdit(daemon, request, (workspace) =>
        override(runtime, workspace, request.params.incident, request.body),
      ),
    ),
  );
  routes.post('/incidents/:incident/retest', { schema: { params } }, async (request) =>
    retest(await findIncident(runtime.store, request.params.incident)),
  );
}
