import { readFile } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { captureSubject, draftMapping, previewMapping, writeMapping } from '../../actions/write-mapping.ts';
import { findBaseline } from '../../check/inputs.ts';
import { assessNow } from '../../check/uncached.ts';
import { requireResolved } from '../../config/instance.ts';
import { loadConfig } from '../../config/load.ts';
import { selectInstances } from '../../config/select.ts';
import { InputError } from '../../model/errors.ts';
import type { Direction } from '../../model/finding.ts';
import { own } from '../../model/json.ts';
import type { MappingPreview } from '../../model/mapping.ts';
import { decodeMerged } from '../../text/decode.ts';
import { parseDocument } from '../../text/parse.ts';
import { visible } from '../../text/visible.ts';
import { isShared, type Workspace } from '../../workspace/workspace.ts';
import { approverOf } from '../approver.ts';
import { EXIT, type GlobalOptions, jsonText, print } from '../output.ts';
import { type Session, withSession } from '../session.ts';

interface MappingOptions extends GlobalOptions {
  subject?: string;
  file?: string;
  expression?: string;
  to?: string;
  direction?: Direction;
  root?: string;
  sample?: string;
  dryRun?: boolean;
}

const MOST_LINES = 30;

async function textOf(path: string): Promise<string> {
  const bytes = await readFile(path).catch(() => {
    throw new InputError(`there is no file ${path}, or it cannot be read`);
  });
  return decodeMerged(bytes, path);
}

/** The application's own file stays where it is, so that a repair reaches the application. */
function placeIn(workspace: Workspace, path: string | undefined): string | undefined {
  if (path === undefined || isShared(workspace)) return undefined;
  const way = relative(workspace.folder, resolve(path));
  return way.startsWith(`..${sep}`) || isAbsolute(way) ? undefined : way.replaceAll(sep, '/');
}

function indented(text: string, most = Infinity): string[] {
  const lines = text.trimEnd().split('\n');
  const rest = lines.length > most ? [`… and ${lines.length - most} more lines`] : [];
  return [...lines.slice(0, most), ...rest].map((line) => `  ${visible(line)}`);
}

function previewLines({ subject, sample, output }: MappingPreview): string[] {
  if (sample === undefined)
    return [`There is no sample of ${visible(subject)} to run it on. Give one with --sample FILE`];
  if (output === undefined) return ['The mapping gives nothing on a sample.'];
  return ["The mapping's output on a sample:", ...indented(jsonText(output), MOST_LINES)];
}

/** Assessing a mapping keeps the sample that later repairs are replayed on. Gives the next step. */
async function keepSample(session: Session, id: string): Promise<string> {
  const [instance] = selectInstances((await loadConfig(session.workspace)).instances, [id]);
  if (!instance || !(await findBaseline(session.workspace.files, instance))) return `Next: driftmend approve ${id}`;
  await assessNow(session, instance);
  return 'From now on, "driftmend check" tells when a change breaks it, and "driftmend mend" proposes the repair.';
}

export function addMapping(id: string, name: string, options: MappingOptions): Promise<number> {
  const { file: given, to, dryRun } = options;
  if ((given ?? options.expression ?? to) === undefined)
    throw new InputError('give the mapping with --file or --expression, or draft one with --to SCHEMA');
  return withSession({ ...options, keepsData: !dryRun }, async (session) => {
    const { workspace, config } = session;
    const found = selectInstances(config.instances, [id]).find((each) => each.id === id);
    if (!found) throw new InputError(`"${id}" must be one target, environment or account that is watched`);
    const instance = requireResolved(found);
    const { subject, direction, root } = own(instance.settings.mappings, name) ?? options;
    const of = await captureSubject(session, instance, subject);
    const draft = to === undefined ? undefined : await draftMapping(session, instance, of, await textOf(to));
    const expression = draft?.expression ?? options.expression ?? (await textOf(given ?? ''));
    const sample =
      options.sample === undefined
        ? undefined
        : await parseDocument(await textOf(options.sample), options.sample, instance.settings.limits);
    const text = { expression, direction, root };
    const preview = await previewMapping(session, instance, of, text, sample?.value);
    if (preview.fault !== undefined) throw new InputError(`the mapping was not saved: ${preview.fault}`);

    const edit = { ...text, name, subject: of.subject, by: approverOf(workspace), file: placeIn(workspace, given) };
    const file = dryRun ? undefined : await writeMapping(workspace, instance, edit);
    const next =
      file === undefined
        ? ['Nothing was saved.']
        : [`Added the mapping ${name} to ${id}, in ${visible(file)}.`, await keepSample(session, id)];
    const open = draft?.fields.filter(({ source }) => source === undefined).map(({ path }) => path) ?? [];
    await print(
      options,
      { name, file, subject: of.subject, expression, output: preview.output, notes: preview.notes, open },
      () => [
        ...(draft ? ['The draft:', ...indented(expression)] : []),
        ...(open.length > 0 ? [`Left for you to fill in: ${visible(open.join(', '))}`] : []),
        ...previewLines(preview),
        ...preview.notes.map((note) => `warning: ${visible(note)}`),
        ...next,
      ],
    );
    return EXIT.clean;
  });
}
