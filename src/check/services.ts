import { Threads } from '../analysis/threads/pool.ts';
import type { Config } from '../config/load.ts';
import { HttpClient } from '../net/client.ts';
import type { Store } from '../store/store.ts';
import { EncryptedVault, MemoryVault } from '../store/vault.ts';
import { isShared, type Workspace } from '../workspace/workspace.ts';
import type { Equipment } from './capture-session.ts';

export function equip(workspace: Workspace, config: Config, store: Store | undefined, stop?: AbortSignal): Equipment {
  const { environment, dataFolder } = workspace;
  const vault = store
    ? new EncryptedVault(store, isShared(workspace) ? undefined : dataFolder, environment)
    : new MemoryVault();
  return {
    workspace,
    vault,
    stop,
    sessions: new Map(),
    http: new HttpClient(environment, config.hosts),
    threads: new Threads(),
  };
}

export async function closeEquipment({ http, threads }: Equipment): Promise<void> {
  await Promise.all([http.close(), threads.close()]);
}
