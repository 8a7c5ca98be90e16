import { reaches } from '../../model/finding.ts';
import { selectInstances } from '../../monitor/config/load.ts';
import { checkLines } from '../../report/text/check.ts';
import { EXIT, print, type VerdictOptions } from '../output.ts';
import { withProgress } from '../progress.ts';
import { withSession } from '../session.ts';
import { failOnOf } from '../settings.ts';

export function check(names: readonly string[], options: VerdictOptions): Promise<number> {
  return withSession(options, async ({ workspace, config, monitor, store }) => {
    const failOn = failOnOf(options.failOn, workspace.environment, config.failOn);
    const reports = await withProgress('checking', selectInstances(config, names), async (instance) => {
      const observation = await monitor.observe(instance);
      await store?.record(observation);
      return observation.report;
    });
    const targets = reports.map((report) => ({ ...report, notices: [], mappings: [] }));
    await print(options, { targets }, (text) => checkLines(reports, { ...text, all: text.all || failOn === 'info' }));
    if (reports.some(({ findings }) => reaches(findings, failOn))) return EXIT.drift;
    return reports.some(({ error }) => error !== undefined) ? EXIT.failed : EXIT.clean;
  });
}
