import { existsSync } from 'node:fs';
import { analyse } from '../monitor/analyse.ts';
import type { Equipment } from '../monitor/capture.ts';
import { type Config, loadConfig } from '../monitor/config/load.ts';
import { closeEquipment, equip } from '../monitor/equipment.ts';
import { Monitor } from '../monitor/monitor.ts';
import { makeDataFolder } from '../store/data-folder.ts';
import type { Store } from '../store/store.ts';
import { openWorkspace } from '../workspace/workspace.ts';
import type { VerdictOptions } from './output.ts';

export interface Session extends Equipment {
  config: Config;
  monitor: Monitor;
  store?: Store;
}

/** Opens the workspace for one command. The data folder is used where there is one, and made only for `keepsData`. */
export async function withSession<T>(
  options: VerdictOptions & { keepsData?: boolean | ((config: Config) => boolean) },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const workspace = await openWorkspace(options.config, process.env);
  const config = await loadConfig(workspace);
  const { keepsData } = options;
  if (typeof keepsData === 'function' ? keepsData(config) : keepsData) await makeDataFolder(workspace.dataFolder);
  const store = existsSync(workspace.dataFolder)
    ? await (await import('../store/sqlite.ts')).openSqliteStore(workspace.dataFolder)
    : undefined;
  const equipment = equip(workspace, config, store);
  try {
    return await work({
      ...equipment,
      config,
      store,
      monitor: new Monitor({ ...equipment, analyse, store, explain: options.explain }),
    });
  } finally {
    await Promise.all([closeEquipment(equipment), store?.close()]);
  }
}
