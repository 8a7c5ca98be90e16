import { isDue } from '../../lifecycle/notices.ts';
import type { Environment } from '../../model/environment.ts';
import { messageOf } from '../../model/errors.ts';
import { reaches } from '../../model/finding.ts';
import type { InstanceReport } from '../../model/instance.ts';
import { isBroken } from '../../model/mapping.ts';
import type { Notice } from '../../model/notice.ts';
import type { Config, Instance } from '../../monitor/config/load.ts';
import { selectInstances } from '../../monitor/config/select.ts';
import type { Monitor } from '../../monitor/monitor.ts';
import { checkLines } from '../../report/text/check.ts';
import { indent } from '../../report/text/style.ts';
import { openWorkspace } from '../../workspace/workspace.ts';
import { EXIT, print, type VerdictOptions } from '../output.ts';
import { withProgress } from '../progress.ts';
import { withSession } from '../session.ts';
import { failOnOf, sunsetWithinOf } from '../settings.ts';

export interface CheckOptions extends VerdictOptions {
  dryRun?: boolean;
  daemon?: string;
  sunsetWithin?: string;
}

function thresholdsOf(options: CheckOptions, environment: Environment, config?: Config) {
  return {
    failOn: failOnOf(options.failOn, environment, config?.failOn),
    withinDays: sunsetWithinOf(options.sunsetWithin, environment, config?.sunsetWithin),
  };
}

async function conclude(
  reports: readonly InstanceReport[],
  { failOn, withinDays }: ReturnType<typeof thresholdsOf>,
  options: CheckOptions,
): Promise<number> {
  const now = new Date();
  const fails = (notice: Notice) => isDue(notice, withinDays, now);
  const targets = reports.map((report) => ({
    ...report,
    notices: report.notices.map((notice) => ({ ...notice, due: fails(notice) })),
  }));
  await print(options, { targets }, (text) =>
    checkLines(reports, fails, { ...text, all: text.all || failOn === 'info' }),
  );
  if (
    reports.some(
      ({ findings, notices, mappings }) => reaches(findings, failOn) || notices.some(fails) || mappings.some(isBroken),
    )
  )
    return EXIT.drift;
  return reports.flatMap((report) => [report, ...report.mappings]).some(({ error }) => error !== undefined)
    ? EXIT.failed
    : EXIT.clean;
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
    const thresholds = thresholdsOf(options, environment);
    return conclude(
      await (await import('../remote.ts')).checkThroughDaemon(options.daemon, names, environment),
      thresholds,
      options,
    );
  }
  return withSession(options, async ({ workspace, config, monitor, store }) => {
    const thresholds = thresholdsOf(options, workspace.environment, config);
    const instances = selectInstances(config.instances, names);
    if (options.dryRun) return dryRun(instances, monitor, options);
    const reports = await withProgress('checking', instances, async (instance) => {
      const observation = await monitor.observe(instance);
      await store?.record(observation);
      return observation.report;
    });
    return conclude(reports, thresholds, options);
  });
}
