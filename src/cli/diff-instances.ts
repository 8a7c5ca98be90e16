import { relative, resolve, sep } from 'node:path';
import type { ComparisonRequest } from '../analysis/compare.ts';
import { type DiffReport, diffReadings } from '../analysis/diff.ts';
import { readConsumers } from '../check/inputs.ts';
import { readContractNow } from '../check/uncached.ts';
import { requireResolved } from '../config/instance.ts';
import { selectOne } from '../config/select.ts';
import type { Finding } from '../model/finding.ts';
import type { GlobalOptions } from './output.ts';
import { withSession } from './session.ts';

/** Captures two instances and compares them, under the first one's usage, `ignore` and `rules`. */
export function diffInstances(
  ids: readonly [string, string],
  options: GlobalOptions,
  request: ComparisonRequest,
): Promise<DiffReport> {
  return withSession(options, async (session) => {
    const first = selectOne(session.config.instances, ids[0]);
    const second = selectOne(session.config.instances, ids[1]);
    const before = await readContractNow(session, first);
    const after = await readContractNow(session, second);
    const { ignore, rules, direction } = requireResolved(first).settings;
    const own = await readConsumers(session, requireResolved(first));
    const { uses = own.uses, code = own.code } = request.consumers ?? {};
    const report = await diffReadings(
      { ...before, name: first.id },
      { ...after, name: second.id },
      {
        ...request,
        direction: request.direction ?? direction,
        policy: { ignore, rules },
        consumers: { ...own, uses, code },
      },
    );
    // `diff` names files from the current folder. Those of `--code` already are, but the target's own start at the workspace.
    const given = new Set(request.consumers?.code?.files.map(({ path }) => path));
    const fromHere = (file: string) =>
      given.has(file) ? file : relative('.', resolve(session.workspace.folder, file)).replaceAll(sep, '/');
    const placed = <T extends Finding>(finding: T): T => ({
      ...finding,
      usedAt: finding.usedAt?.map(({ file, line }) => ({ file: fromHere(file), line })),
    });
    return { ...report, findings: report.findings.map(placed), ignored: report.ignored.map(placed) };
  });
}
