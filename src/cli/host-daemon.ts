import { setFlagsFromString } from 'node:v8';
import type { FastifyInstance } from 'fastify';
import type { Config } from '../config/load.ts';
import { port as portSchema } from '../config/schema.ts';
import { Daemon, type DaemonParts } from '../daemon/daemon.ts';
import { LocalDispatcher } from '../daemon/local-dispatcher.ts';
import { codeOf, InputError, messageOf } from '../model/errors.ts';
import type { Log } from '../model/log.ts';
import type { ServerOptions } from '../server/server.ts';
import { makeDataFolder } from '../store/data-folder.ts';
import { daemonToken, requireKey } from './daemon-tokens.ts';
import type { Installation } from './installation.ts';
import { stopAsOnSignal } from './signals.ts';

export interface Hosting extends Omit<ServerOptions, 'calendarToken'> {
  host: string;
  port: number;
  log: Log;
}

/** On a machine with much memory V8 lets a heap grow to four times what is alive before it collects. */
const MODEST_HEAP = '--heap-growing-percent=30';
/** After one backlog V8 takes a check's objects for long-lived, for good, and then collects the whole heap every second. */
const YOUNG_CHECKS = '--no-allocation-site-pretenuring';

const WATCH_MS = 1000;

export function portOf(written: string | number): number {
  const { data: port } = portSchema.safeParse(written);
  if (port === undefined) throw new InputError('the port must be a number from 0 to 65535');
  return port;
}

async function openStore(
  { workspace, postgres }: Installation,
  servesHttp: boolean,
): Promise<Pick<DaemonParts, 'store' | 'dispatcherFor'> & { release?: () => void; isInPlace?: () => boolean }> {
  if (postgres) {
    requireKey(workspace);
    const { ClusterNode } = await import('../daemon/cluster/node.ts');
    return {
      store: postgres.store,
      dispatcherFor: (runtime, tasks) => new ClusterNode(runtime, tasks, postgres, servesHttp),
    };
  }
  const [{ openSqliteStore }, { claimDataFolder, watchDatabaseFile }] = await Promise.all([
    import('../store/sqlite.ts'),
    import('../store/sqlite-files.ts'),
  ]);
  await makeDataFolder(workspace.dataFolder);
  const { release } = claimDataFolder(workspace.dataFolder);
  return {
    store: await openSqliteStore(workspace.dataFolder),
    dispatcherFor: (runtime, tasks) => new LocalDispatcher(runtime, tasks),
    release,
    isInPlace: watchDatabaseFile(workspace.dataFolder),
  };
}

/** Opens the store for as long as `run` takes. `run` starts the daemon. */
export async function withDaemon(
  installation: Installation,
  { config, log, servesHttp }: { config: Config; log: Log; servesHttp: boolean },
  run: (daemon: Daemon, calendarToken: string) => Promise<void>,
): Promise<void> {
  for (const flag of [MODEST_HEAP, YOUNG_CHECKS]) setFlagsFromString(flag);
  const { workspace } = installation;
  const { store, dispatcherFor, release, isInPlace } = await openStore(installation, servesHttp);
  const daemon = new Daemon({ workspace, config, store, log, dispatcherFor });
  const loss = new InputError(
    `the database in ${workspace.dataFolder} was deleted or replaced, so the daemon has stopped. Restore a backup, or start it again with an empty one`,
  );
  let isLost = false;
  const watch = setInterval(() => {
    if (isInPlace?.() !== false) return;
    isLost = true;
    clearInterval(watch);
    void daemon.alarm.raise(loss.message).finally(stopAsOnSignal);
  }, WATCH_MS);
  try {
    await daemon.finishDecisions();
    // In a cluster, reading it also shows that this node has the same key as the others.
    await run(daemon, (await daemonToken(workspace, daemon.runtime.services.vault, 'calendar-token')).value);
    if (isLost) throw loss;
  } finally {
    clearInterval(watch);
    await daemon.close();
    await store.close();
    release?.();
  }
}

/** Listens for as long as `run` takes, and then closes the daemon together with the server. */
export async function whileListening(
  daemon: Daemon,
  server: FastifyInstance,
  { host, port }: Pick<Hosting, 'host' | 'port'>,
  run: (url: string) => Promise<void>,
): Promise<void> {
  try {
    await server.listen({ host, port }).catch((error: unknown) => {
      const cause =
        codeOf(error) === 'EADDRINUSE' ? 'the port is in use. Choose another with --port' : messageOf(error);
      throw new InputError(`cannot listen on ${host}:${port}: ${cause}`);
    });
    await run(server.listeningOrigin.replace('//0.0.0.0', '//127.0.0.1'));
  } finally {
    await Promise.all([daemon.close(), server.close()]);
  }
}

/** Like `withDaemon`, and it serves the page and the API. */
export async function hostDaemon(
  installation: Installation,
  config: Config,
  { host, port, log, ...options }: Hosting,
  run: (daemon: Daemon, url: string) => Promise<void>,
): Promise<void> {
  const { buildServer } = await import('../server/server.ts');
  await withDaemon(installation, { config, log, servesHttp: true }, async (daemon, calendarToken) => {
    const server = await buildServer(daemon, { ...options, calendarToken });
    await whileListening(daemon, server, { host, port }, (url) => run(daemon, url));
  });
}
