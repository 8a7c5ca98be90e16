import { messageOf } from '../../model/errors.ts';
import { reaches, type Severity } from '../../model/finding.ts';
import type { InstanceReport } from '../../model/instance.ts';
import type { Instance } from '../../monitor/config/load.ts';
import { selectInstances } from '../../monitor/config/select.ts';
import type { Monitor } from '../../monitor/monitor.ts';
import { checkLines } from '../../report/text/check.ts';
import { indent } from '../../report/text/style.ts';
import { openWorkspace } from '../../workspace/workspace.ts';
import { EXIT, print, type VerdictOptions } from '../output.ts';
import { withProgress } from '../progress.ts';
import { withSession } from '../session.ts';
import { failOnOf } from '../settings.ts';

export interface CheckOptions extends VerdictOptions {
  dryRun?: boolean;
  daemon?: string;
}

async function conclude(reports: readonly InstanceReport[], failOn: Severity, options: CheckOptions): Promise<number> {
  const targets = reports.map((report) => ({ ...report, notices: [], mappings: [] }));
  await print(options, { targets }, (text) => checkLines(reports, { ...text, all: text.all || failOn === 'info' }));
  if (reports.some(({ findings }) => reaches(findings, failOn))) return EXIT.drift;
  return reports.some(({ error }) => error !== undefined) ? EXIT.failed : EXIT.clean;
}

async function dryRun(instances: readonly Instance[], monitor: Monitor, options: CheckOptions): Promise<number> {
  const plan = (instance: Instance): Promise<{ id: string; requests: string[]; error?: string }> =>
    monitor
      .visit(instance, async ({ id, settings }, context, visit) => ({
        id,
        requests: (await settings.source.plan(context)).map((line) => visit.redact(line)),
      }))
      .catch((error: unknown) => ({ id: instance.id, requests: [], error: messageOf(error) }));
  const targets = await withProgress('planning', instances, plan);
  await print(options, { targets }, ({ style }) =>
    targets.flatMap(({ id, requests, error }) => (error ? [style.red(error)] : [style.bold(id), ...indent(requests)])),
  );
  return targets.some(({ error }) => error !== undefined) ? EXIT.failed : EXIT.clean;
}

export async function check(names: readonly string[], options: CheckOptions): Promise<number> {
  if (options.daemon !== undefined) {
    const { environment } = await openWorkspace(options.config, process.env);
    const failOn = failOnOf(options.failOn, environment);
    return conclude(
      await (await import('../remote.ts')).checkThroughDaemon(options.daemon, names, environment),
      failOn,
      options,
    );
  }
  return withSession(options, async ({ workspace, config, monitor, store }) => {
    const failOn = failOnOf(options.failOn, workspace.environment, config.failOn);
    const instances = selectInstances(config.instances, names);
    if (options.dryRun) return dryRun(instances, monitor, options);
    const reports = await withProgress('checking', instances, async (instance) => {
      const observation = await monitor.observe(instance);
      await store?.record(observation);
      return observation.report;
    });
    return conclude(reports, failOn, options);
  });
}
