import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { findUsage } from '../actions/usage.ts';
import type { Services } from '../check/services.ts';
import { type ResolvedInstance, requireResolved } from '../config/instance.ts';
import { editUses, inFull } from '../config/uses.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { InputError } from '../model/errors.ts';
import type { UsesEntry } from '../model/usage.ts';
import { auditedEdit } from './audit.ts';
import { ofTarget as params } from './requests.ts';

const name = z.string().min(1);
const paths = z.array(name).optional();
const entries = z.array(z.union([name, z.strictObject({ subject: name, reads: paths, sends: paths })])).default([]);
const edit = z
  .strictObject({ add: entries, remove: entries, note: z.string().optional() })
  .refine(({ add, remove }) => add.length + remove.length > 0, 'needs an entry under "add" or "remove"');

/** The part of a note that says what a check does about a mistake in `uses`. A refused entry never gets that far. */
const CONSEQUENCE = /, so (?:every change|every field that it \w+) counts(?: as used)?/;

/** Holds the entries alone against the baseline, so that each note is about one of them. */
async function refuseUnknown(services: Services, instance: ResolvedInstance, uses: UsesEntry[]): Promise<void> {
  const settings = { ...instance.settings, uses, code: undefined, mappings: {}, onlyMappings: false };
  const { notes } = await findUsage(services, { ...instance, settings });
  if (notes.length > 0) throw new InputError(notes.map((note) => note.replace(CONSEQUENCE, '')).join('\n'));
}

/** What an instance uses of its baseline, and the edits of its `uses`. */
export function usageRoutes(api: FastifyInstance, daemon: Daemon): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { runtime } = daemon;
  const instanceOf = (id: string) => requireResolved(daemon.instance(id));

  routes.get('/targets/:id/usage', { schema: { params } }, async ({ params: { id } }) => {
    const instance = instanceOf(id);
    return { ...(await findUsage(runtime.services, instance)), uses: (instance.settings.uses ?? []).map(inFull) };
  });
  routes.post('/targets/:id/uses', { schema: { params, body: edit } }, async (request) => {
    const {
      params: { id },
      body,
    } = request;
    const instance = instanceOf(id);
    if (body.add.length > 0) await refuseUnknown(runtime.services, instance, body.add);
    const textsOf = (list: UsesEntry[]) => list.map((entry) => JSON.stringify(entry));
    return daemon.thenCheck(instance, () =>
      auditedEdit(daemon, request, async (workspace) => {
        await editUses(workspace, instanceOf(id), body);
        return { id, added: textsOf(body.add), removed: textsOf(body.remove) };
      }),
    );
  });
}
