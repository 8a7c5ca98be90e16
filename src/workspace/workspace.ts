import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { parse } from 'dotenv';
import type { Environment } from '../model/environment.ts';
import { decodeMerged } from '../text/decode.ts';
import { FolderFiles, type WorkspaceFiles } from './files.ts';

const CONFIG_FILE = 'driftmend.yaml';
export const DATA_FOLDER = '.driftmend';

export interface Workspace {
  folder: string;
  configFile: string;
  dataFolder: string;
  files: WorkspaceFiles;
  /** The process's variables over those of `.env`. */
  environment: Environment;
  processEnvironment: Environment;
}

/** `config` is the config file, or the folder that holds it. Nothing is created. */
export async function openWorkspace(config: string | undefined, processEnvironment: Environment): Promise<Workspace> {
  const named = resolve(config ?? processEnvironment.DRIFTMEND_CONFIG ?? CONFIG_FILE);
  const path = statSync(named, { throwIfNoEntry: false })?.isDirectory() ? join(named, CONFIG_FILE) : named;
  const folder = dirname(path);
  const files = new FolderFiles(folder);
  const dotEnv = await files.read('.env');
  const environment = { ...(dotEnv && parse(decodeMerged(dotEnv, '.env'))), ...processEnvironment };
  const dataFolder = resolve(folder, environment.DRIFTMEND_DATA || DATA_FOLDER);
  return { folder, configFile: basename(path), dataFolder, files, environment, processEnvironment };
}

/** The same workspace, with `.env` as it is now. */
export const reopenWorkspace = ({ folder, configFile, processEnvironment }: Workspace): Promise<Workspace> =>
  openWorkspace(join(folder, configFile), processEnvironment);
