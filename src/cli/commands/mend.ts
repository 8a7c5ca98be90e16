import { existsSync } from 'node:fs';
import { Repairs, type Written } from '../../actions/repairs.ts';
import { assessNow } from '../../check/uncached.ts';
import { hasMappings, type Instance, requireResolved } from '../../config/instance.ts';
import { selectInstances } from '../../config/select.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import { isBroken, type MappingReport, type Proposal } from '../../model/mapping.ts';
import type { TextOptions } from '../../report/text/findings.ts';
import { mappingLines, mendLines } from '../../report/text/mend.ts';
import { visible } from '../../text/visible.ts';
import { approverOf } from '../approver.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { type Session, withSession } from '../session.ts';
import type { MendOptions } from './mend-files.ts';

interface Mended {
  id: string;
  mappings: (MappingReport & Partial<Pick<Proposal, 'current' | 'preview'>> & { written?: Written })[];
  proposals: Proposal[];
  error?: string;
}

async function mendInstance(instance: Instance, session: Session, write: boolean): Promise<Mended> {
  const mended: Mended = { id: instance.id, mappings: [], proposals: [] };
  try {
    for (const assessment of await assessNow(session, instance)) {
      const { report, proposal } = assessment;
      const written =
        write && proposal?.status === 'repaired'
          ? await new Repairs(session, session.config).accept(requireResolved(instance), assessment, {
              by: approverOf(session.workspace),
            })
          : undefined;
      mended.mappings.push({ ...report, current: proposal?.current, preview: proposal?.preview, written });
      if (proposal) mended.proposals.push(proposal);
    }
    return mended;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...mended, error: messageOf(error) };
  }
}

function linesOf({ id, mappings, proposals, error }: Mended, text: TextOptions): string[] {
  const lines = mappings.flatMap((report) => {
    const { name, file, written } = report;
    const proposal = proposals.find(({ mapping }) => mapping === name);
    if (!proposal)
      return mappingLines(id, [report], { ...text, all: true }).map((line) => `${text.style.bold(id)}  ${line}`);
    const pins = written?.pinned.length ? ` These keep the mapping they had: ${written.pinned.join(', ')}.` : '';
    const next = written
      ? [`Wrote ${visible(written.file)}.${pins} To undo: driftmend rollback ${id} ${name}`]
      : proposal.status === 'repaired'
        ? [`To apply it: driftmend mend ${id} --write`]
        : [`Edit ${visible(file)}, then: driftmend check ${id}`];
    return [...mendLines(`${id} ${name}`, proposal.current, proposal, text), '', ...next, ''];
  });
  return error ? [...lines, text.style.red(error)] : lines;
}

export function mend(names: readonly string[], options: MendOptions): Promise<number> {
  const file = names.find((name) => name.includes('.') && existsSync(name));
  if (file) throw new InputError(`to mend the file ${file}, give both sides: --old FILE... --new FILE...`);
  return withSession({ ...options, keepsData: options.write ?? false }, async (session) => {
    const instances = selectInstances(session.config.instances, names).filter(
      (instance) => 'problem' in instance || hasMappings(instance),
    );
    if (instances.length === 0)
      throw new InputError('there are no mappings to mend. Add them to a target, under "mappings"');
    const targets: Mended[] = [];
    // One at a time: a target's repair may be its accounts' too.
    for (const instance of instances) targets.push(await mendInstance(instance, session, options.write ?? false));
    await print(options, { targets: targets.map(({ id, mappings, error }) => ({ id, mappings, error })) }, (text) =>
      targets.flatMap((target) => linesOf(target, text)),
    );
    const reports = targets.flatMap(({ mappings }) => mappings);
    if (reports.some((report) => isBroken(report) && !report.written)) return EXIT.drift;
    return [...targets, ...reports].some(({ error }) => error !== undefined) ? EXIT.failed : EXIT.clean;
  });
}

export function rollback(id: string, name: string, options: GlobalOptions & { to?: string }): Promise<number> {
  return withSession({ ...options, keepsData: true }, async (session) => {
    const { config, workspace } = session;
    const [instance, ...others] = selectInstances([...config.instances, ...config.unwatched], [id]);
    if (!instance || others.length > 0) throw new InputError(`"${id}" must be one target, environment or account`);
    if (options.to !== undefined && !/^\d+$/.test(options.to)) throw new InputError("--to takes a version's number");
    const to = options.to === undefined ? undefined : Number(options.to);
    const result = await new Repairs(session, session.config).rollback(requireResolved(instance), name, {
      by: approverOf(workspace),
      to,
    });
    await print(options, result, () => [`${visible(result.file)} holds version ${result.restores} again.`]);
    return EXIT.clean;
  });
}
