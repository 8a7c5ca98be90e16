import { randomUUID } from 'node:crypto';
import { effectiveMapping } from '../check/mappings/effective.ts';
import type { Services } from '../check/services.ts';
import { sampleNow } from '../check/uncached.ts';
import { withDeadline } from '../concurrency/deadline.ts';
import { stateMapping } from '../config/edit.ts';
import type { ResolvedInstance } from '../config/instance.ts';
import type { Draft } from '../mapping/contract/draft.ts';
import { redacted } from '../mapping/redact.ts';
import { underRoot } from '../mapping/root.ts';
import type { Contract } from '../model/contract.ts';
import { InputError, StaleError } from '../model/errors.ts';
import type { Direction } from '../model/finding.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import { type Json, own } from '../model/json.ts';
import type { MappingPreview } from '../model/mapping.ts';
import { readMappingFile, writeVersion } from '../workspace/mapping-files.ts';
import { StagedFiles } from '../workspace/staged-files.ts';
import type { Workspace } from '../workspace/workspace.ts';

/** What a mapping is written against: one subject of a capture, with a body of it where the source gives any. */
export interface MappingSubject {
  subject: string;
  contract: Contract;
  sample: Json | undefined;
}

export interface MappingText {
  expression: string;
  direction?: Direction | undefined;
  root?: string | undefined;
}

/** The sample is redacted as kept samples are, and left out where the target keeps none. */
export async function captureSubject(
  services: Services,
  instance: ResolvedInstance,
  wanted: string | undefined,
): Promise<MappingSubject> {
  const { bodies, ...found } = await sampleNow(services, instance, wanted);
  const { keep, redact } = instance.settings.samples;
  return { ...found, sample: keep ? redacted(bodies, redact, randomUUID()).bodies[0] : undefined };
}

/** `to` is the text of the JSON Schema that the mapping should give. */
export function draftMapping(
  { threads, stop }: Services,
  { settings: { limits } }: ResolvedInstance,
  { contract, subject }: MappingSubject,
  to: string,
): Promise<Draft> {
  return withDeadline(
    limits,
    (signal) => threads.run('infer', { source: contract, subject, to, read: { limits } }, signal),
    stop,
  );
}

/** Runs the text on `given`, or else on the vendor's sample. Without either, only its syntax is checked. */
export async function previewMapping(
  { threads, stop }: Services,
  { settings: { limits } }: ResolvedInstance,
  { subject, sample: captured }: MappingSubject,
  { expression, direction = 'output', root }: MappingText,
  given?: Json,
): Promise<MappingPreview> {
  // A mapping that builds a request reads the user's own data, of which the vendor has no sample.
  const sample = given ?? (direction === 'output' ? captured : undefined);
  const input = sample !== undefined && direction === 'output' ? underRoot(sample, root) : sample;
  try {
    const notes = await threads.inspect(expression, input, limits, stop);
    const output = input === undefined ? undefined : await threads.evaluate(expression, input, limits, stop);
    return { subject, sample, output, notes };
  } catch (error) {
    if (error instanceof InputError) return { subject, sample, notes: [], fault: error.message };
    throw error;
  }
}

export interface MappingEdit extends MappingText {
  name: string;
  subject: string;
  by: string;
  /** A file in the workspace that holds the expression already. */
  file?: string | undefined;
  /** The text that an edit started from. Without it, the mapping must be new, or lack its file. */
  replaces?: string | undefined;
}

async function freeFile({ files }: Workspace, id: string, name: string): Promise<string> {
  for (const file of [`mappings/${name}.jsonata`, `mappings/${id}/${name}.jsonata`])
    if (!(await files.read(file))) return file;
  throw new InputError(`mappings/${name}.jsonata exists already. Choose another name`);
}

/** Adds a mapping, or replaces the text of one and keeps the old text in its history. Gives the mapping's file. */
export async function writeMapping(
  workspace: Workspace,
  instance: ResolvedInstance,
  edit: MappingEdit,
): Promise<string> {
  const { name, subject, direction, root, replaces, by } = edit;
  const { files } = workspace;
  const expression = edit.expression.replace(/(?<!\n)$/, '\n');
  const known = own(instance.settings.mappings, name);
  if (known && replaces !== undefined) {
    const { file, expression: current } = await effectiveMapping(files, instance, name);
    if (current !== replaces) throw new StaleError(`${file} has changed since this copy was read. Load it again`);
    const staged = new StagedFiles(files);
    if (expression !== current) await writeVersion(staged, file, current, { expression, by, cause: 'edit' });
    for (const [path, text] of staged.texts) await files.write(path, text);
    return file;
  }
  if (known && (await readMappingFile(files, known.file)) !== undefined)
    throw new StaleError(
      `${instance.id} already has a mapping named "${name}", in ${known.file}. To change it, edit that file`,
    );
  if (!known && !NAME_PATTERN.test(name))
    throw new InputError(`a mapping's name takes lower-case letters, digits, "-" and "_"`);
  const file = known?.file ?? edit.file ?? (await freeFile(workspace, instance.id, name));
  if (file !== edit.file) await files.write(file, expression);
  if (!known)
    await stateMapping(workspace, instance.id, name, {
      subject,
      file,
      ...(direction === 'input' && { direction }),
      ...(root !== undefined && { root }),
    });
  return file;
}
