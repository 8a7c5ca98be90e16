import { logIn } from '../../actions/login.ts';
import { port as portSchema } from '../../config/schema.ts';
import { selectInstances } from '../../config/select.ts';
import { InputError } from '../../model/errors.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';

export function login(name: string, options: GlobalOptions & { port?: string }): Promise<number> {
  const { data: port } = portSchema.safeParse(options.port ?? 0);
  if (port === undefined) throw new InputError('--port must be a whole number from 0 to 65535');
  return withSession({ ...options, keepsData: true }, async (session) => {
    const { config } = session;
    const instances = selectInstances(config.instances, [name]);
    const [instance] = instances;
    if (!instance || instances.length > 1)
      throw new InputError(
        `each environment and account logs in separately. Name one of ${instances.map(({ id }) => id).join(', ')}`,
      );
    const { id } = instance;
    // Standard output is kept for the result, which may be JSON.
    await logIn(session, instance, port, (url) =>
      process.stderr.write(`To log in to ${id}, open:\n\n  ${url.href}\n\n`),
    );
    await print(options, { loggedIn: id }, () => [`Logged in to ${id}.`]);
    return EXIT.clean;
  });
}
