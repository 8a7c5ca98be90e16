import { join } from 'node:path';
import { loadConfig } from '../../monitor/config/load.ts';
import type { Log } from '../../monitor/log.ts';
import { keptSecret } from '../../store/data-folder.ts';
import { plural } from '../../text/visible.ts';
import { openWorkspace, type Workspace } from '../../workspace/workspace.ts';
import { hostDaemon, portOf } from '../host-daemon.ts';
import { EXIT, type GlobalOptions } from '../output.ts';
import { nextStopSignal } from '../signals.ts';

export interface ServeOptions extends GlobalOptions {
  host?: string;
  port?: string;
  allowLocalTargets?: boolean;
}

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 7420;
const TOKEN_FILE = 'admin-token';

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
  const port = portOf(options.port ?? (DRIFTMEND_PORT || config.server.port) ?? DEFAULT_PORT);
  const stopped = nextStopSignal();
  const log = logIn(options.format);
  let token = '';
  const hosting = { host, port, log, adminToken: () => token, allowsLocalTargets: options.allowLocalTargets ?? false };
  await hostDaemon(workspace, config, hosting, async (daemon, url) => {
    // Made only now, so that a start that fails does not use up the one time that it is printed.
    const admin = await adminToken(workspace);
    token = admin.token;
    log.info(`driftmend is watching ${plural(config.instances.length, 'target')}. Open ${admin.advice(url)}`, { url });
    daemon.start(url);
    await stopped;
  });
  return EXIT.clean;
}
