import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import {
  captureSubject,
  draftMapping,
  type MappingSubject,
  previewMapping,
  writeMapping,
} from '../actions/write-mapping.ts';
import { type ResolvedInstance, requireResolved } from '../config/instance.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { InputError } from '../model/errors.ts';
import { DIRECTIONS } from '../model/finding.ts';
import { own } from '../model/json.ts';
import { parseDocument } from '../text/parse.ts';
import { auditedEdit } from './audit.ts';
import { ofTarget } from './requests.ts';

const subject = z.string().min(1).optional();
const text = z.strictObject({
  expression: z.string().min(1),
  subject,
  direction: z.enum(DIRECTIONS).optional(),
  root: z.string().min(1).optional(),
});
const preview = text.extend({ sample: z.string().optional() });
const edit = text.extend({ replaces: z.string().optional(), note: z.string().optional() });
const draft = z.strictObject({ subject, to: z.string().min(1) });

/** Writing a mapping by hand, as `driftmend mapping add` does. */
export function mappingEditorRoutes(api: FastifyInstance, daemon: Daemon): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const { services, store } = daemon.runtime;
  // An editor asks for a preview at every pause in typing, which must not call the vendor each time.
  const captures = new LRUCache<string, Promise<MappingSubject>>({ max: 4, ttl: 120_000, ttlAutopurge: true });
  const captured = (instance: ResolvedInstance, wanted: string | undefined) => {
    const key = JSON.stringify([instance.id, instance.fingerprint, wanted]);
    const known = captures.get(key);
    if (known) return known;
    const capture = captureSubject(services, instance, wanted);
    capture.catch(() => captures.delete(key));
    captures.set(key, capture);
    return capture;
  };
  const instanceOf = (id: string) => requireResolved(daemon.instance(id));

  routes.post('/targets/:id/mapping-draft', { schema: { params: ofTarget, body: draft } }, async ({ params, body }) => {
    const instance = instanceOf(params.id);
    return draftMapping(services, instance, await captured(instance, body.subject), body.to);
  });
  routes.post(
    '/targets/:id/mapping-preview',
    { schema: { params: ofTarget, body: preview } },
    async ({ params, body }) => {
      const instance = instanceOf(params.id);
      const given = body.sample ? await parseDocument(body.sample, 'the sample', instance.settings.limits) : undefined;
      return previewMapping(services, instance, await captured(instance, body.subject), body, given?.value);
    },
  );
  routes.put(
    '/targets/:id/mappings/:name',
    { schema: { params: ofTarget.extend({ name: z.string() }), body: edit } },
    async (request) => {
      const {
        params: { id, name },
        body,
        caller,
      } = request;
      const instance = instanceOf(id);
      const settings = own(instance.settings.mappings, name) ?? body;
      const of = await captured(instance, settings.subject);
      const { fault } = await previewMapping(services, instance, of, { ...settings, expression: body.expression });
      if (fault !== undefined) throw new InputError(`the mapping was not saved: ${fault}`);
      const file = await store.exclusively(`mappings ${instance.target}`, () =>
        auditedEdit(daemon, request, (workspace) =>
          writeMapping(workspace, instance, { ...body, name, subject: of.subject, by: caller.name }),
        ),
      );
      await daemon.check(daemon.instance(id));
      return { name, file };
    },
  );
}
