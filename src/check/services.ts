import type { Analyse } from '../analysis/analyse.ts';
import type { Threads } from '../analysis/threads/pool.ts';
import type { Config } from '../config/load.ts';
import type { Vault } from '../model/vault.ts';
import { HttpClient } from '../net/client.ts';
import type { LentSession } from '../sources/mcp/catalog.ts';
import type { Store } from '../store/store.ts';
import { EncryptedVault, MemoryVault } from '../store/vault.ts';
import { isShared, type Workspace } from '../workspace/workspace.ts';
import { CodeCache } from './code-cache.ts';
import { Outlines } from './outlines.ts';

/** What all checks and actions of one process share. */
export interface Services {
  workspace: Workspace;
  http: HttpClient;
  vault: Vault;
  threads: Threads;
  outlines: Outlines;
  code: CodeCache;
  /** Parses and compares, in a worker thread. */
  analyse: Analyse;
  /** Absent where there is no data folder, as in CI. */
  store?: Store | undefined;
  /** By instance: the gateway's open MCP sessions. A check uses one, because a new session might be shown other tools. */
  mcpSessions: Map<string, LentSession>;
  /** Whether breaking findings get an example value. */
  explain?: boolean | undefined;
  /** Aborts the captures that are under way. */
  stop?: AbortSignal | undefined;
}

export function createServices(
  config: Config,
  given: Pick<Services, 'workspace' | 'threads' | 'analyse' | 'store' | 'explain' | 'stop'>,
): Services {
  const { workspace, threads, store } = given;
  const keyFolder = isShared(workspace) ? undefined : workspace.dataFolder;
  return {
    ...given,
    http: new HttpClient(workspace.environment, config.hosts),
    vault: store ? new EncryptedVault(store, keyFolder, workspace.environment) : new MemoryVault(),
    outlines: new Outlines(workspace.files, threads),
    code: new CodeCache(workspace.folder),
    mcpSessions: new Map(),
  };
}

export async function closeServices({ http, threads }: Services): Promise<void> {
  await Promise.all([http.close(), threads.close()]);
}
