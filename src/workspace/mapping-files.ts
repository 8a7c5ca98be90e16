import { z } from 'zod';
import { InputError } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import type { MappingVersion } from '../model/mapping.ts';
import { decodeMerged } from '../text/decode.ts';
import { parseJson } from '../text/parse.ts';
import type { ReadableFiles, StagedFiles } from './staged-files.ts';

const FORMAT = 1;

const history = z.object({
  version: z.literal(FORMAT),
  versions: z.array(
    z.looseObject({
      number: z.number(),
      expression: z.string(),
      at: z.string(),
      by: z.string().optional(),
      cause: z.enum(['found', 'repair', 'edit', 'pin', 'rollback']),
      snapshot: z.string().optional(),
      restores: z.number().optional(),
    }),
  ),
});

const stemOf = (file: string) => file.replace(/\.jsonata$/, '');
const historyPath = (file: string) => `${stemOf(file)}.versions.json`;

/** The file that takes the place of a mapping's for one instance and those below it. */
export const overridePath = (file: string, instance: string) => `${stemOf(file)}.${instance}.jsonata`;

/** Whether a path is a mapping's file, one that takes its place, or the history of either. */
export const isVersionOf = (file: string, path: string): boolean =>
  path === file || (path.startsWith(`${stemOf(file)}.`) && /\.(?:jsonata|versions\.json)$/.test(path));

export async function readMappingFile(files: ReadableFiles, file: string): Promise<string | undefined> {
  const bytes = await files.read(file);
  return bytes && decodeMerged(bytes, file);
}

export async function readVersions(files: ReadableFiles, file: string): Promise<MappingVersion[]> {
  const path = historyPath(file);
  const text = await readMappingFile(files, path);
  if (text === undefined) return [];
  const { data } = history.safeParse(await parseJson(text, path, DEFAULT_LIMITS));
  if (!data)
    throw new InputError(`${path} is damaged, or was written by a newer driftmend. Restore it from git, or upgrade`);
  return data.versions;
}

/** Replaces `current` by a new version, and keeps both in the history. */
export async function writeVersion(
  files: StagedFiles,
  file: string,
  current: string,
  next: Omit<MappingVersion, 'number' | 'at'>,
): Promise<MappingVersion> {
  const versions = await readVersions(files, file);
  const at = new Date().toISOString();
  const number = () => (versions.at(-1)?.number ?? 0) + 1;
  if (versions.at(-1)?.expression !== current && current !== next.expression)
    versions.push({ number: number(), at, cause: 'found', expression: current });
  const version = { number: number(), at, ...next };
  files.write(historyPath(file), `${JSON.stringify({ version: FORMAT, versions: [...versions, version] }, null, 2)}\n`);
  files.write(file, next.expression);
  return version;
}
