import type { FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { givenIn, nameFor } from '../actions/intake/given.ts';
import { saveIntake, takeIn } from '../actions/intake/index.ts';
import { pastedDocument } from '../actions/intake/pasted.ts';
import type { IntakeContext } from '../actions/intake/targets.ts';
import { instanceOfTarget } from '../config/add.ts';
import { refuseLocalAccess } from '../config/local-access.ts';
import type { Daemon } from '../daemon/daemon.ts';
import { KINDS } from '../model/contract.ts';
import { asObject } from '../model/json.ts';
import { DEFAULT_LIMITS, MEGABYTE } from '../model/limits.ts';
import { MovedSecrets } from '../workspace/import/secrets.ts';
import { reopenWorkspace } from '../workspace/workspace.ts';
import { auditedEdit } from './audit.ts';

const texts = z.array(z.string().min(1)).min(1).optional();
const body = z.strictObject({
  given: z.string().min(1),
  name: z.string().optional(),
  type: z.enum(['http', 'api', 'mcp', 'graphql', 'websocket']).optional(),
  kind: z.enum(KINDS).optional(),
  headers: z.record(z.string(), z.string()).optional(),
  uses: texts,
  code: texts,
  probes: z.boolean().optional(),
  baseUrl: z.string().optional(),
  allowWrites: z.boolean().optional(),
  note: z.string().optional(),
});

/** `add`, for the page and for programs. Secrets go to the encrypted store. */
export function intakeRoutes(api: FastifyInstance, daemon: Daemon, allowsLocal: boolean): void {
  const { runtime } = daemon;
  const look = async ({ given: text, ...options }: z.output<typeof body>) => {
    const workspace = await reopenWorkspace(runtime.services.workspace);
    const context: IntakeContext = {
      services: { ...runtime.services, workspace },
      instances: runtime.config.instances,
      admit: async (instance, target) => (allowsLocal ? undefined : refuseLocalAccess([instance], target, workspace)),
    };
    const plain = givenIn(text, options.probes);
    const name = nameFor(plain ?? { source: {} }, options.name);
    const { given, file: pasted } = plain
      ? { given: plain, file: undefined }
      : await pastedDocument(text, name, workspace);
    const secrets = new MovedSecrets(workspace, runtime.services.vault);
    const intake = await takeIn(given, context, { ...options, name, tries: true }, secrets);
    for (const { name: each, config } of intake.targets)
      await context.admit?.(instanceOfTarget(each, config, workspace.environment), config);
    const file = intake.targets.some(({ config }) => asObject(config.source).type === 'file') ? pasted : undefined;
    if (file)
      intake.notes.push(
        `it is kept as ${file.path}, and drifts only when that file is replaced. If the vendor publishes it, add its URL instead`,
      );
    return { intake, secrets, file };
  };
  const routes = api.withTypeProvider<ZodTypeProvider>();
  const options = { schema: { body }, bodyLimit: DEFAULT_LIMITS.documentMegabytes * MEGABYTE };
  routes.post('/intake', options, async (request) => (await look(request.body)).intake);
  routes.post('/targets', options, async (request) => {
    const { intake, secrets, file } = await look(request.body);
    return auditedEdit(daemon, request, async (workspace) => {
      await file?.write(workspace);
      return saveIntake(workspace, intake, secrets);
    });
  });
}
