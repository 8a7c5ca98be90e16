import { existsSync } from 'node:fs';
import { analyse } from '../monitor/analysis/analyse.ts';
import { type Config, loadConfig } from '../monitor/config/load.ts';
import { Monitor } from '../monitor/monitor.ts';
import { HttpClient } from '../net/client.ts';
import type { Store } from '../store/store.ts';
import { openWorkspace, type Workspace } from '../workspace/workspace.ts';
import type { VerdictOptions } from './output.ts';

export interface Session {
  workspace: Workspace;
  config: Config;
  monitor: Monitor;
  store?: Store;
}

/** Opens the workspace for one command. The data folder is used where there is one, and never made. */
export async function withSession<T>(options: VerdictOptions, work: (session: Session) => Promise<T>): Promise<T> {
  const workspace = await openWorkspace(options.config, process.env);
  const config = await loadConfig(workspace);
  const store = existsSync(workspace.dataFolder)
    ? await (await import('../store/sqlite.ts')).openSqliteStore(workspace.dataFolder)
    : undefined;
  const http = new HttpClient(workspace.environment);
  try {
    return await work({
      workspace,
      config,
      store,
      monitor: new Monitor({ workspace, http, analyse, store, explain: options.explain }),
    });
  } finally {
    await Promise.all([http.close(), store?.close()]);
  }
}
