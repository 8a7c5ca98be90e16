import { existsSync } from 'node:fs';
import { InputError } from '../model/errors.ts';
import type { Postgres } from '../store/postgres/database.ts';
import { CONFIG_FILE, openWorkspace, type Workspace } from '../workspace/workspace.ts';
import { type GlobalOptions, printNote } from './output.ts';

/** What a command acts on: a folder, or with `DRIFTMEND_DATABASE_URL` a cluster. */
export interface Installation {
  workspace: Workspace;
  postgres?: Postgres | undefined;
  /** Says so if files were written that are not in this folder. */
  afterword?: () => void;
}

export async function openCluster({ environment }: Workspace) {
  const url = environment.DRIFTMEND_DATABASE_URL;
  if (!url) throw new InputError('this needs a cluster. Set DRIFTMEND_DATABASE_URL to its PostgreSQL database');
  const [{ openPostgres }, { PostgresFiles }] = await Promise.all([
    import('../store/postgres/database.ts'),
    import('../store/postgres/files.ts'),
  ]);
  const postgres = await openPostgres(url);
  return { postgres, files: new PostgresFiles(postgres.db) };
}

export async function openInstallation({ config }: Pick<GlobalOptions, 'config'>): Promise<Installation> {
  const workspace = await openWorkspace(config, process.env);
  if (!workspace.environment.DRIFTMEND_DATABASE_URL) return { workspace };
  // The folder still gives `.env`, so a mistyped one could lead to another cluster than the one that was meant.
  if (config !== undefined && !existsSync(config)) throw new InputError(`there is no ${config}`);
  const { postgres, files } = await openCluster(workspace);
  const afterword = () => {
    if (files.hasWritten)
      printNote(
        `the change was written to the cluster (${postgres.connections.name}). Copy it to this folder with: driftmend pull`,
      );
  };
  return { postgres, afterword, workspace: { ...workspace, files, configFile: CONFIG_FILE } };
}
