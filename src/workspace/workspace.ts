import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { parse } from 'dotenv';
import type { Environment } from '../model/environment.ts';
import { decodeMerged } from '../text/decode.ts';
import { FolderFiles, type WorkspaceFiles } from './files.ts';

export const ENV_FILE = '.env';
export const CONFIG_FILE = 'driftmend.yaml';
export const DATA_FOLDER = '.driftmend';

export interface Workspace {
  folder: string;
  configFile: string;
  dataFolder: string;
  /** In a cluster, these are in PostgreSQL. */
  files: WorkspaceFiles;
  /** This machine's folder, which always has `.env`. */
  localFiles: WorkspaceFiles;
  /** The process's variables over those of `.env`. */
  environment: Environment;
  processEnvironment: Environment;
}

export const isShared = ({ files, localFiles }: Workspace): boolean => files !== localFiles;

async function environmentOf(folder: WorkspaceFiles, processEnvironment: Environment): Promise<Environment> {
  const dotEnv = await folder.read(ENV_FILE);
  return { ...(dotEnv && parse(decodeMerged(dotEnv, ENV_FILE))), ...processEnvironment };
}

/** `config` is the config file, or the folder that holds it. Nothing is created. */
export async function openWorkspace(config: string | undefined, processEnvironment: Environment): Promise<Workspace> {
  const named = resolve(config ?? processEnvironment.DRIFTMEND_CONFIG ?? CONFIG_FILE);
  const path = statSync(named, { throwIfNoEntry: false })?.isDirectory() ? join(named, CONFIG_FILE) : named;
  const folder = dirname(path);
  const environment = await environmentOf(new FolderFiles(folder), processEnvironment);
  const dataFolder = resolve(folder, environment.DRIFTMEND_DATA || DATA_FOLDER);
  const files = new FolderFiles(folder, dataFolder);
  return { folder, configFile: basename(path), dataFolder, files, localFiles: files, environment, processEnvironment };
}

/** The same workspace, with `.env` as it is now. */
export async function reopenWorkspace(workspace: Workspace): Promise<Workspace> {
  return { ...workspace, environment: await environmentOf(workspace.localFiles, workspace.processEnvironment) };
}

export function whyNoConfig(workspace: Workspace): string {
  if (isShared(workspace))
    return 'the cluster has no workspace yet. Send one with "driftmend push", or move a whole installation with "driftmend migrate"';
  const { folder, configFile } = workspace;
  const missing = `there is no ${configFile} in ${folder}.`;
  for (let above = folder; ; above = dirname(above)) {
    const other = join(above, CONFIG_FILE);
    if (existsSync(other)) return `${missing} For the nearest one, pass --config ${relative('.', other)}`;
    if (above === dirname(above)) return `${missing} Start one with: driftmend init`;
  }
}
