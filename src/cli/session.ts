import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import type { Analyse } from '../analysis/analyse.ts';
import { Threads } from '../analysis/threads/pool.ts';
import { closeServices, createServices, type Services } from '../check/services.ts';
import { type Instance, withCode } from '../config/instance.ts';
import { type Config, loadConfig } from '../config/load.ts';
import { selectInstances } from '../config/select.ts';
import { databasePath, makeDataFolder } from '../store/data-folder.ts';
import { MissingPackageError } from '../store/optional-packages.ts';
import type { Store } from '../store/store.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { entryOf } from './daemon-tokens.ts';
import { openInstallation } from './installation.ts';
import { printNote, type VerdictOptions } from './output.ts';

export interface Session extends Services {
  config: Config;
}

/** The named instances, with the paths of `--code` added to their own. */
export function selectWithCode(
  { workspace, config }: Session,
  names: readonly string[],
  paths: readonly string[] = [],
): Instance[] {
  const inWorkspace = paths.map((path) => relative(workspace.folder, path) || '.');
  return selectInstances(config.instances, names).map((instance) => withCode(instance, inWorkspace));
}

/** Without SQLite, a command goes on as it does in CI, unless storing something is its whole purpose. */
async function openDataFolder(
  { dataFolder }: Workspace,
  { isWanted, isNeeded }: { isWanted: boolean | undefined; isNeeded: boolean },
): Promise<Store | undefined> {
  if (!isWanted && !existsSync(dataFolder)) return undefined;
  try {
    const { openSqliteStore } = await import('../store/sqlite.ts');
    if (isWanted) await makeDataFolder(dataFolder);
    return await openSqliteStore(dataFolder);
  } catch (error) {
    if (isNeeded || !(error instanceof MissingPackageError)) throw error;
    if (isWanted || existsSync(databasePath(dataFolder)))
      printNote(`this command runs without stored history, samples and secrets, because ${error.message}`);
    return undefined;
  }
}

/** Only accounts and environments are likely to have the same contract. */
async function analyseFor({ instances }: Config, { analyse }: Threads): Promise<Analyse> {
  if (instances.every(({ id, target }) => id === target)) return analyse;
  return new (await import('../analysis/shared-analyses.ts')).SharedAnalyses(analyse).analyse;
}

/**
 * Opens the workspace for one command. The data folder is used where there is one, and made only for `keepsData`:
 * `true` if the command is of no use without it, or a function if it only has something to keep on the side.
 */
export async function withSession<T>(
  options: VerdictOptions & { keepsData?: boolean | ((config: Config) => boolean) },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { workspace, postgres, afterword } = await openInstallation(options);
  const config = await loadConfig(workspace);
  const { keepsData } = options;
  const isWanted = typeof keepsData === 'function' ? keepsData(config) : keepsData;
  const store = postgres?.store ?? (await openDataFolder(workspace, { isWanted, isNeeded: keepsData === true }));
  const threads = new Threads();
  const analyse = await analyseFor(config, threads);
  const services = createServices(config, {
    workspace,
    threads,
    analyse,
    store,
    explain: options.explain,
  });
  try {
    // With another key than the nodes', what this command stored would be lost to them.
    if (postgres && workspace.environment.DRIFTMEND_KEY) await services.vault.get(entryOf('calendar-token'));
    if (store)
      for (const note of await (await import('../actions/journal.ts')).finishDecisions(services)) printNote(note);
    return await work({ ...services, config });
  } finally {
    afterword?.();
    await Promise.all([closeServices(services), store?.close()]);
  }
}
