import { type ApprovalReport, approve as approveInstance } from '../../actions/approve.ts';
import type { Instance } from '../../config/instance.ts';
import type { Config } from '../../config/load.ts';
import { selectInstances } from '../../config/select.ts';
import { InputError } from '../../model/errors.ts';
import { countBySeverity } from '../../model/finding.ts';
import { noteLines, type TextOptions } from '../../report/text/findings.ts';
import { describeCounts, indent } from '../../report/text/style.ts';
import { plural } from '../../text/visible.ts';
import { approverOf } from '../approver.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withProgress } from '../progress.ts';
import { withSession } from '../session.ts';

export interface ApproveOptions extends GlobalOptions {
  by?: string;
  note?: string;
  expect?: string;
  force?: boolean;
}

function approvalLines(report: ApprovalReport, width: number, text: TextOptions): string[] {
  const { id, result, path, kind, subjectCount = 0, baseline, findings = [], notes = [], error } = report;
  const { style } = text;
  const accepted =
    baseline && findings.length > 0 ? `, accepting ${describeCounts(style, countBySeverity(findings), 0)}` : '';
  const forced = (report.mappings ?? [])
    .filter(({ status }) => status !== 'unaffected')
    .map(({ name }) => style.red(`The mapping ${name} is broken on this baseline.`));
  const [colour, detail] = {
    approved: [style.green, `${kind}, ${plural(subjectCount, 'subject')}${accepted}; wrote ${path}`] as const,
    unchanged: [style.dim, `${path} already holds this contract`] as const,
    failed: [style.red, error] as const,
  }[result];
  return [
    `${style.bold(id.padEnd(width))}  ${colour(result.padEnd(9))}  ${detail}`,
    ...indent([...noteLines(notes, text), ...forced]),
  ];
}

export function approve(names: readonly string[], options: ApproveOptions): Promise<number> {
  const keepsData = ({ instances }: Config) =>
    selectInstances(instances, names).some(
      (instance) =>
        'settings' in instance && instance.settings.samples.keep && Object.keys(instance.settings.mappings).length > 0,
    );
  return withSession({ ...options, keepsData }, async (session) => {
    const { workspace, config } = session;
    const instances = selectInstances(config.instances, names);
    const { by = approverOf(workspace), note, expect, force } = options;
    if (expect !== undefined && instances.length > 1)
      throw new InputError('--expect names one snapshot, so it needs exactly one target');
    // A spec comes first, so that the probes that name it are held against its new baseline.
    const namesSpec = (instance: Instance) => 'settings' in instance && Boolean(instance.settings.source.specs?.length);
    const approveAll = (some: readonly Instance[]) =>
      withProgress('approving', some, (instance) => approveInstance(session, instance, { by, note, expect, force }));
    const targets = [
      ...(await approveAll(instances.filter((instance) => !namesSpec(instance)))),
      ...(await approveAll(instances.filter(namesSpec))),
    ];
    const width = Math.max(...targets.map(({ id }) => id.length));
    await print(options, { targets }, (text) => targets.flatMap((report) => approvalLines(report, width, text)));
    return targets.some(({ result }) => result === 'failed') ? EXIT.failed : EXIT.clean;
  });
}
