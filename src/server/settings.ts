import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { accountForm, removeAccount, setUpAccount } from '../actions/accounts.ts';
import { tryInstance } from '../actions/trial.ts';
import { addServerList } from '../config/add.ts';
import { planEdit, type TargetEdit, writeTarget, writtenTarget } from '../config/targets.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { Logins } from '../daemon/logins.ts';
import { InputError } from '../model/errors.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import type { Json } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { parseDocument } from '../text/parse.ts';
import { serversIn } from '../workspace/import/server-list.ts';
import { reopenWorkspace } from '../workspace/workspace.ts';
import { auditedEdit } from './audit.ts';
import { intakeRoutes } from './intake.ts';
import { ofTarget, pageUrlOf, takeExactJson } from './requests.ts';

const params = z.object({ id: z.string().regex(NAME_PATTERN, "must be a target's name") });
const note = z.string().optional();
/** As in the config file, an integer that is too long for a double is text. */
const keepingDigits = (_: string, value: unknown) => (typeof value === 'bigint' ? `${value}` : value);
const target = z.strictObject({
  config: z
    .record(z.string(), z.unknown())
    .transform((value): Record<string, Json> => JSON.parse(JSON.stringify(value, keepingDigits))),
  secrets: z.record(z.string().regex(/^[A-Za-z_]\w*$/), z.string().min(1)).optional(),
});
const edit = target.extend({ yaml: z.string().optional(), revision: z.string().nullish(), note });
const removal = z.strictObject({ revision: z.string().optional(), note }).nullish();
const form = z.strictObject({
  environment: z.string().optional(),
  answers: z.record(z.string(), z.union([z.string(), z.array(z.string())])).default({}),
});
const account = form.extend({ account: z.string(), replace: z.boolean().optional(), note });

const typedIn = ({ answers }: z.output<typeof form>) =>
  Object.entries(answers).flatMap(([name, values]) => [values].flat().map((value) => [name, value] as const));

/** What changes the workspace's targets and accounts, and what tries a change first. */
export function settingsRoutes(api: FastifyInstance, daemon: Daemon, allowsLocal: boolean): void {
  const routes = api.withTypeProvider<ZodTypeProvider>();
  takeExactJson(api);
  intakeRoutes(api, daemon, allowsLocal);
  const { runtime } = daemon;
  const { vault } = runtime.services;
  const logins = new Logins(runtime);
  const current = () => reopenWorkspace(runtime.services.workspace);

  routes.get('/targets/:id/config', { schema: { params } }, (request) =>
    writtenTarget(runtime.services.workspace, request.params.id),
  );
  const write = (request: FastifyRequest, written: TargetEdit) =>
    auditedEdit(daemon, request, (workspace) => writeTarget(workspace, vault, written, allowsLocal));
  routes.put('/targets/:id', { schema: { params, body: edit } }, async (request) => {
    const { id } = request.params;
    await write(request, { ...request.body, name: id });
    // A new secret under an old name changes no file.
    for (const instance of runtime.config.instances) if (instance.target === id) daemon.checkSoon(instance.id);
    return { id };
  });
  routes.delete('/targets/:id', { schema: { params, body: removal } }, async (request) => {
    const { id } = request.params;
    await write(request, { ...request.body, name: id });
    return { id };
  });
  routes.post('/targets/:id/inspect', { schema: { params, body: target } }, async ({ params: { id }, body }) => {
    const [first] = (await planEdit(await current(), { ...body, name: id }, allowsLocal)).instances;
    if (!first) throw new InputError(`${id} has no instance`);
    return tryInstance(runtime.services, first, body.secrets);
  });
  routes.post('/import', { schema: { body: z.strictObject({ text: z.string(), note }) } }, async (request) => {
    const { body } = request;
    const servers = serversIn((await parseDocument(body.text, 'the text', DEFAULT_LIMITS)).value);
    if (!servers) throw new InputError('the text lists no servers under "mcpServers" or "servers"');
    return auditedEdit(daemon, request, (workspace) =>
      addServerList(workspace, { servers, projectFolder: workspace.folder }, allowsLocal),
    );
  });

  routes.post('/targets/:id/setup', { schema: { params, body: form } }, async ({ params: { id }, body }) =>
    accountForm(
      { ...body, target: id, typed: typedIn(body) },
      { ...runtime.services, workspace: await current() },
      runtime.config,
    ),
  );
  routes.post('/targets/:id/accounts', { schema: { params, body: account } }, async (request) => {
    const {
      params: { id },
      body,
    } = request;
    const made = await auditedEdit(daemon, request, (workspace) =>
      setUpAccount({ ...body, target: id, typed: typedIn(body) }, { ...runtime.services, workspace }, runtime.config),
    );
    daemon.checkSoon(made.id);
    return made;
  });
  routes.delete(
    '/targets/:id/accounts/:account',
    { schema: { params: params.extend({ account: z.string() }), body: z.strictObject({ note }).nullish() } },
    async (request) => {
      const { id, account: name } = request.params;
      await daemon.edit((workspace) => removeAccount(workspace, vault, id, name));
      return { id };
    },
  );

  routes.post('/targets/:id/login', { schema: { params: ofTarget } }, async (request) => ({
    url: (await logins.begin(daemon.instance(request.params.id), pageUrlOf(runtime, request))).href,
  }));
  routes.post('/logins', { schema: { body: z.strictObject({ query: z.string() }) } }, async ({ body }) => {
    const instance = await logins.finish(new URLSearchParams(body.query));
    await daemon.check(instance);
    return { id: instance.id };
  });
}
