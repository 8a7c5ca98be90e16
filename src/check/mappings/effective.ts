import type { ResolvedInstance } from '../../config/instance.ts';
import { underRoot } from '../../mapping/root.ts';
import { InputError } from '../../model/errors.ts';
import { targetOf } from '../../model/instance.ts';
import { type Json, own } from '../../model/json.ts';
import type { EffectiveMapping } from '../../model/mapping.ts';
import { didYouMean } from '../../text/similarity.ts';
import { overridePath, readMappingFile } from '../../workspace/mapping-files.ts';
import type { ReadableFiles } from '../../workspace/staged-files.ts';
import type { Services } from '../services.ts';

/** The levels at which a mapping can be overridden: the instance's id, then its environment's, then its target's. */
export const levelsOf = (id: string): string[] => [...new Set([id, id.replace(/\+.*/, ''), targetOf(id)])];

/** The files that can hold an instance's mapping, nearest first: an override at each level, then the configured file. */
export const mappingPaths = (id: string, file: string): string[] => [
  ...levelsOf(id).map((level) => overridePath(file, level)),
  file,
];

export function settingsOf({ id, settings }: ResolvedInstance, name: string) {
  const mapping = own(settings.mappings, name);
  if (mapping) return mapping;
  throw new InputError(`${id} has no mapping named "${name}".${didYouMean(name, Object.keys(settings.mappings))}`);
}

/** Read from the files each time, so that a repair is live at once, whichever process wrote it. */
export async function effectiveMapping(
  files: ReadableFiles,
  instance: ResolvedInstance,
  name: string,
): Promise<EffectiveMapping> {
  const settings = settingsOf(instance, name);
  for (const file of mappingPaths(instance.id, settings.file)) {
    const expression = await readMappingFile(files, file);
    if (expression !== undefined) return { name, ...settings, file, expression };
  }
  throw new InputError(`there is no file ${settings.file}`);
}

export async function applyMapping(
  { workspace, threads, stop }: Services,
  instance: ResolvedInstance,
  name: string,
  body: Json,
): Promise<Json | undefined> {
  const { expression, root, direction, file } = await effectiveMapping(workspace.files, instance, name);
  return threads
    .evaluate(expression, direction === 'output' ? underRoot(body, root) : body, instance.settings.limits, stop)
    .catch((error: unknown) => {
      throw error instanceof InputError ? new InputError(`${file}: ${error.message}`) : error;
    });
}
