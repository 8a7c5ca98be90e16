import { readdir } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { z } from 'zod';
import { InputError } from '../model/errors.ts';
import { asObject, asString, type Json } from '../model/json.ts';
import { decodeMerged } from '../text/decode.ts';
import { accountPaths, readAccountFiles } from './accounts.ts';
import { readConfigFile } from './edit.ts';
import { FolderFiles } from './files.ts';
import { isVersionOf } from './mapping-files.ts';
import { type Hashes, isPortable } from './sync.ts';
import { resolveVariables } from './variables.ts';
import { CONFIG_FILE, type Workspace } from './workspace.ts';

const BASE_FILE = 'synced.json';
const bases = z.object({
  version: z.literal(1),
  clusters: z.record(z.string(), z.array(z.tuple([z.string(), z.string()]))),
});

/** In a cluster the config always has its usual name. */
export const localPathOf = ({ configFile }: Workspace, path: string): string =>
  path === CONFIG_FILE ? configFile : path;

/** Read from the config as it is written, so that a target whose variables are not set here keeps its mappings. */
function mappingFilesIn(layer: Json | undefined): string[] {
  const { mappings, targets, environments, accounts } = asObject(layer);
  return [
    ...Object.values(asObject(mappings)).flatMap((mapping) => asString(asObject(mapping).file) ?? []),
    ...[targets, environments, accounts].flatMap((below) => Object.values(asObject(below)).flatMap(mappingFilesIn)),
  ];
}

async function mappingPaths(workspace: Workspace): Promise<string[]> {
  const layers = [await readConfigFile(workspace), ...(await readAccountFiles(workspace))].map((file) => file?.value);
  const paths: string[] = [];
  for (const written of new Set(layers.flatMap(mappingFilesIn))) {
    const file = posix.normalize(asString(resolveVariables(written, workspace.environment).value) ?? written);
    if (!isPortable(file))
      throw new InputError(
        `the mapping ${written} is hidden or outside the workspace, so a cluster cannot hold it. Move it inside`,
      );
    const folder = posix.dirname(file);
    const names = await readdir(join(workspace.folder, folder)).catch(() => []);
    paths.push(...names.map((name) => posix.join(folder, name)).filter((path) => isVersionOf(file, path)));
  }
  return paths;
}

/** The texts of a checkout's config, accounts, baselines and mappings, and of those of `others` that it has. */
export async function readCheckout(workspace: Workspace, others: Iterable<string>): Promise<Map<string, string>> {
  const { files } = workspace;
  const baselines = (await files.list('baselines')).filter((path) => path.endsWith('.json'));
  const own = [CONFIG_FILE, ...(await accountPaths(files)), ...baselines, ...(await mappingPaths(workspace))];
  const paths = [...new Set([...own, ...others])].filter(isPortable);
  const found = await files.readAll(paths.map((path) => localPathOf(workspace, path)));
  return new Map(
    paths.flatMap((path) => {
      const name = localPathOf(workspace, path);
      const bytes = found.get(name);
      return bytes ? [[path, decodeMerged(bytes, name)] as const] : [];
    }),
  );
}

async function readBases({ dataFolder }: Workspace): Promise<z.output<typeof bases>['clusters']> {
  const bytes = await new FolderFiles(dataFolder).read(BASE_FILE);
  try {
    return bytes ? bases.parse(JSON.parse(Buffer.from(bytes).toString())).clusters : {};
  } catch {
    throw new InputError(
      `${join(dataFolder, BASE_FILE)} is damaged, or was written by a newer driftmend. Remove it, or upgrade`,
    );
  }
}

/** What this checkout and a cluster last had in common. */
export async function readBase(workspace: Workspace, cluster: string): Promise<Hashes | undefined> {
  const kept = (await readBases(workspace))[cluster];
  return kept && new Map(kept);
}

export async function writeBase(workspace: Workspace, cluster: string, base: Hashes): Promise<void> {
  const clusters = { ...(await readBases(workspace)), [cluster]: [...base] };
  await new FolderFiles(workspace.dataFolder).write(BASE_FILE, JSON.stringify({ version: 1, clusters }));
}
