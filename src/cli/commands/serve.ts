import { join } from 'node:path';
import { loadConfig } from '../../config/load.ts';
import { InputError } from '../../model/errors.ts';
import type { Log } from '../../model/log.ts';
import type { Vault } from '../../model/vault.ts';
import { plural } from '../../text/visible.ts';
import { isShared, type Workspace } from '../../workspace/workspace.ts';
import { daemonToken } from '../daemon-tokens.ts';
import { hostDaemon, portOf, whileListening, withDaemon } from '../host-daemon.ts';
import { openInstallation } from '../installation.ts';
import { EXIT, type GlobalOptions } from '../output.ts';
import { nextStopSignal } from '../signals.ts';

export interface ServeOptions extends GlobalOptions {
  host?: string;
  port?: string;
  allowLocalTargets?: boolean;
}

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 7420;

function logIn(format: GlobalOptions['format']): Log {
  const to =
    (stream: NodeJS.WriteStream, level: string): Log['info'] =>
    (message, fields) => {
      const time = new Date().toISOString();
      stream.write(
        `${format === 'json' ? JSON.stringify({ time, level, message, ...fields }) : `${time} ${message}`}\n`,
      );
    };
  return { info: to(process.stdout, 'info'), error: to(process.stderr, 'error') };
}

/** The token, and how to sign in with it. It is printed once, and after that only to a terminal, never to a log. */
async function adminToken(
  workspace: Workspace,
  vault: Vault,
): Promise<{ token: string; advice: (url: string) => string }> {
  const { DRIFTMEND_TOKEN: given } = workspace.environment;
  if (given) return { token: given, advice: (url) => `${url}/ and sign in with DRIFTMEND_TOKEN` };
  const { value, isNew } = await daemonToken(workspace, vault, 'admin-token');
  const kept = isShared(workspace)
    ? 'the token that the first node printed, or one from "driftmend token create"'
    : `the token in ${join(workspace.dataFolder, 'admin-token')}`;
  return {
    token: value,
    advice: (url) => (isNew || process.stdout.isTTY ? `${url}/?token=${value}` : `${url}/ and sign in with ${kept}`),
  };
}

export async function serve(options: ServeOptions): Promise<number> {
  const installation = await openInstallation(options);
  const { workspace } = installation;
  const config = await loadConfig(workspace);
  const { DRIFTMEND_HOST, DRIFTMEND_PORT } = workspace.environment;
  const host = options.host ?? (DRIFTMEND_HOST || config.server.host) ?? DEFAULT_HOST;
  const port = portOf(options.port ?? (DRIFTMEND_PORT || config.server.port) ?? DEFAULT_PORT);
  const stopped = nextStopSignal();
  const log = logIn(options.format);
  let token = '';
  const hosting = { host, port, log, adminToken: () => token, allowsLocalTargets: options.allowLocalTargets ?? false };
  await hostDaemon(installation, config, hosting, async (daemon, url) => {
    // Made only now, so that a start that fails does not use up the one time that it is printed.
    const admin = await adminToken(workspace, daemon.runtime.services.vault);
    token = admin.token;
    log.info(`driftmend is watching ${plural(config.instances.length, 'target')}. Open ${admin.advice(url)}`, { url });
    daemon.start(url);
    await stopped;
  });
  return EXIT.clean;
}

export async function worker(options: ServeOptions): Promise<number> {
  const installation = await openInstallation(options);
  if (!installation.postgres)
    throw new InputError(
      'a worker joins a cluster. Set DRIFTMEND_DATABASE_URL, or run "driftmend serve" on one machine',
    );
  const [config, stopped, log] = [await loadConfig(installation.workspace), nextStopSignal(), logIn(options.format)];
  const assumed = `http://${DEFAULT_HOST}:${config.server.port ?? DEFAULT_PORT}`;
  await withDaemon(installation, { config, log, servesHttp: false }, async (daemon) => {
    const work = async (url?: string) => {
      log.info(
        `driftmend is working on ${plural(config.instances.length, 'target')}${url ? `. Its metrics are at ${url}/metrics` : ''}`,
      );
      if (!config.server.url)
        log.info(`server.url is not set, so the links in this worker's alerts lead to ${assumed}`);
      daemon.start(assumed);
      await stopped;
    };
    if (options.port === undefined) return work();
    const [{ buildMonitoringServer }, { Access }] = await Promise.all([
      import('../../server/server.ts'),
      import('../../server/access.ts'),
    ]);
    // Only a node that serves the page makes the first admin's token, so that it is printed where someone looks for it.
    const access = new Access(daemon.runtime, () => installation.workspace.environment.DRIFTMEND_TOKEN ?? '');
    const address = { host: options.host ?? DEFAULT_HOST, port: portOf(options.port) };
    await whileListening(daemon, await buildMonitoringServer(daemon, access), address, work);
  });
  return EXIT.clean;
}
