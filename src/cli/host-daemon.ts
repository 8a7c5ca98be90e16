import { codeOf, InputError, messageOf } from '../model/errors.ts';
import type { Config } from '../monitor/config/load.ts';
import { port as portSchema } from '../monitor/config/schema.ts';
import { Daemon } from '../monitor/daemon/index.ts';
import type { Log } from '../monitor/log.ts';
import { buildServer, type ServerOptions } from '../server/server.ts';
import { keptSecret, makeDataFolder } from '../store/data-folder.ts';
import { openSqliteStore } from '../store/sqlite.ts';
import { claimDataFolder } from '../store/sqlite-files.ts';
import type { Workspace } from '../workspace/workspace.ts';

export interface Hosting extends Omit<ServerOptions, 'calendarToken'> {
  host: string;
  port: number;
  log: Log;
}

export function portOf(written: string | number): number {
  const { data: port } = portSchema.safeParse(written);
  if (port === undefined) throw new InputError('the port must be a number from 0 to 65535');
  return port;
}

/** Opens the store and listens, for as long as `run` takes. `run` starts the daemon. */
export async function hostDaemon(
  workspace: Workspace,
  config: Config,
  { host, port, log, ...options }: Hosting,
  run: (daemon: Daemon, url: string) => Promise<void>,
): Promise<void> {
  await makeDataFolder(workspace.dataFolder);
  const claim = claimDataFolder(workspace.dataFolder);
  const { value: calendarToken } = await keptSecret(workspace.dataFolder, 'calendar-token', 'base64url');
  const store = await openSqliteStore(workspace.dataFolder);
  const daemon = new Daemon(workspace, config, store, log);
  const server = await buildServer(daemon, { ...options, calendarToken });
  try {
    await server.listen({ host, port }).catch((error: unknown) => {
      const cause =
        codeOf(error) === 'EADDRINUSE' ? 'the port is in use. Choose another with --port' : messageOf(error);
      throw new InputError(`cannot listen on ${host}:${port}: ${cause}`);
    });
    await run(daemon, server.listeningOrigin.replace('//0.0.0.0', '//127.0.0.1'));
  } finally {
    await Promise.all([daemon.close(), server.close()]);
    await store.close();
    claim.release();
  }
}
