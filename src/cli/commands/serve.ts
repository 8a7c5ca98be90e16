import { join } from 'node:path';
import { codeOf, InputError, messageOf } from '../../model/errors.ts';
import { loadConfig } from '../../monitor/config/load.ts';
import { port as portSchema } from '../../monitor/config/schema.ts';
import { Daemon } from '../../monitor/daemon.ts';
import type { Log } from '../../monitor/log.ts';
import { buildServer } from '../../server/server.ts';
import { keptSecret, makeDataFolder } from '../../store/data-folder.ts';
import { openSqliteStore } from '../../store/sqlite.ts';
import { plural } from '../../text/visible.ts';
import { openWorkspace, type Workspace } from '../../workspace/workspace.ts';
import { EXIT, type GlobalOptions } from '../output.ts';
import { nextStopSignal } from '../signals.ts';

export interface ServeOptions extends GlobalOptions {
  host?: string;
  port?: string;
}

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 7420;
const TOKEN_FILE = 'admin-token';

const log: Log = {
  info: (line) => void process.stdout.write(`${new Date().toISOString()} ${line}\n`),
  error: (line) => void process.stderr.write(`${new Date().toISOString()} ${line}\n`),
};

/** The token, and how to sign in with it. It is printed once, and after that only to a terminal, never to a log. */
async function adminToken({
  environment,
  dataFolder,
}: Workspace): Promise<{ token: string; advice: (url: string) => string }> {
  if (environment.DRIFTMEND_TOKEN)
    return { token: environment.DRIFTMEND_TOKEN, advice: (url) => `${url}/ and sign in with DRIFTMEND_TOKEN` };
  const { value, isNew } = await keptSecret(dataFolder, TOKEN_FILE, 'base64url');
  const isShown = isNew || process.stdout.isTTY;
  return {
    token: value,
    advice: (url) =>
      isShown ? `${url}/?token=${value}` : `${url}/ and sign in with the token in ${join(dataFolder, TOKEN_FILE)}`,
  };
}

export async function serve(options: ServeOptions): Promise<number> {
  const workspace = await openWorkspace(options.config, process.env);
  const config = await loadConfig(workspace);
  const { DRIFTMEND_HOST, DRIFTMEND_PORT } = workspace.environment;
  const host = options.host ?? (DRIFTMEND_HOST || config.server.host) ?? DEFAULT_HOST;
  const { data: port } = portSchema.safeParse(options.port ?? (DRIFTMEND_PORT || config.server.port) ?? DEFAULT_PORT);
  if (port === undefined) throw new InputError('the port must be a number from 0 to 65535');

  const stopped = nextStopSignal();
  await makeDataFolder(workspace.dataFolder);
  const { value: calendar } = await keptSecret(workspace.dataFolder, 'calendar-token', 'base64url');
  const store = await openSqliteStore(workspace.dataFolder);
  const daemon = new Daemon(workspace, config, store, log);
  let token = '';
  const server = await buildServer(daemon, { admin: () => token, calendar }, log);
  try {
    await server.listen({ host, port }).catch((error: unknown) => {
      const cause =
        codeOf(error) === 'EADDRINUSE' ? 'the port is in use. Choose another with --port' : messageOf(error);
      throw new InputError(`cannot listen on ${host}:${port}: ${cause}`);
    });
    // Made only now, so that a start that fails does not use up the one time that it is printed.
    const admin = await adminToken(workspace);
    token = admin.token;
    const url = server.listeningOrigin.replace('//0.0.0.0', '//127.0.0.1');
    process.stdout.write(
      `driftmend is watching ${plural(config.instances.length, 'target')}. Open ${admin.advice(url)}\n`,
    );
    daemon.start();
    await stopped;
  } finally {
    await Promise.all([daemon.close(), server.close()]);
    await store.close();
  }
  return EXIT.clean;
}
