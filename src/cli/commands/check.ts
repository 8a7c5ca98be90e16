import { resolve } from 'node:path';
import { withCaptureSession } from '../../check/capture-session.ts';
import { runCheck } from '../../check/check.ts';
import type { Services } from '../../check/services.ts';
import type { Instance } from '../../config/instance.ts';
import type { Config } from '../../config/load.ts';
import { selectInstances } from '../../config/select.ts';
import { isDue } from '../../lifecycle/notices.ts';
import type { Environment } from '../../model/environment.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import { atLeast, reaches, type Severity } from '../../model/finding.ts';
import type { InstanceReport } from '../../model/instance.ts';
import { isBroken } from '../../model/mapping.ts';
import type { Notice } from '../../model/notice.ts';
import { checkLines } from '../../report/text/check.ts';
import type { TextOptions } from '../../report/text/findings.ts';
import { indent } from '../../report/text/style.ts';
import { openWorkspace, type Workspace } from '../../workspace/workspace.ts';
import { EXIT, print, type VerdictOptions } from '../output.ts';
import { withProgress } from '../progress.ts';
import { pathInRepository, reporting } from '../reports.ts';
import { selectWithCode, withSession } from '../session.ts';
import { failOnOf, sunsetWithinOf } from '../settings.ts';

export interface CheckOptions extends VerdictOptions {
  dryRun?: boolean;
  daemon?: string;
  code?: string[];
  sunsetWithin?: string;
}

function thresholdsOf(options: CheckOptions, environment: Environment, config?: Config) {
  return {
    failOn: failOnOf(options.failOn, environment, config?.failOn),
    withinDays: sunsetWithinOf(options.sunsetWithin, environment, config?.sunsetWithin),
  };
}

function conclude(
  reports: readonly InstanceReport[],
  { failOn, withinDays }: ReturnType<typeof thresholdsOf>,
  { folder, configFile }: Workspace,
) {
  const now = new Date();
  const fails = (notice: Notice) => isDue(notice, withinDays, now);
  const targets = reports.map((report) => ({
    ...report,
    notices: report.notices.map((notice) => ({ ...notice, due: fails(notice) })),
  }));
  const hasDrift = reports.some(
    ({ findings, notices, mappings }) => reaches(findings, failOn) || notices.some(fails) || mappings.some(isBroken),
  );
  const hasError = reports.flatMap((report) => [report, ...report.mappings]).some(({ error }) => error !== undefined);
  const verdicts = {
    isDue: fails,
    configFile,
    failsOn: (severity: Severity) => atLeast(severity, failOn),
    pathOf: (file: string) => pathInRepository(resolve(folder, file)),
  };
  return {
    exitCode: hasDrift ? EXIT.drift : hasError ? EXIT.failed : EXIT.clean,
    json: { targets },
    text: (text: TextOptions) => checkLines(reports, fails, { ...text, all: text.all || failOn === 'info' }),
    digest: async () => (await import('../../report/digest.ts')).digestOfCheck(reports, verdicts),
  };
}

async function dryRun(instances: readonly Instance[], services: Services, options: CheckOptions): Promise<number> {
  const plan = (instance: Instance): Promise<{ id: string; requests: string[]; error?: string }> =>
    withCaptureSession(services, instance, async ({ id, settings }, context, session) => ({
      id,
      requests: (await settings.source.plan(context)).map((line) => session.redact(line)),
    })).catch((error: unknown) => ({ id: instance.id, requests: [], error: messageOf(error) }));
  const targets = await withProgress('planning', instances, plan);
  await print(options, { targets }, ({ style }) =>
    targets.flatMap(({ id, requests, error }) => (error ? [style.red(error)] : [style.bold(id), ...indent(requests)])),
  );
  return targets.some(({ error }) => error !== undefined) ? EXIT.failed : EXIT.clean;
}

async function throughDaemon(address: string, names: readonly string[], options: CheckOptions) {
  const workspace = await openWorkspace(options.config, process.env);
  const thresholds = thresholdsOf(options, workspace.environment);
  return conclude(
    await (await import('../remote.ts')).checkThroughDaemon(address, names, workspace.environment),
    thresholds,
    workspace,
  );
}

function here(names: readonly string[], options: CheckOptions) {
  return withSession(options, async (session) => {
    const { workspace, config, store } = session;
    const thresholds = thresholdsOf(options, workspace.environment, config);
    const instances = selectWithCode(session, names, options.code);
    const reports = await withProgress('checking', instances, async (instance) => {
      const result = await runCheck(session, instance);
      await store?.transaction(instance.target, (transaction) => transaction.record(result));
      return result.report;
    });
    return conclude(reports, thresholds, workspace);
  });
}

export function check(names: readonly string[], options: CheckOptions): Promise<number> {
  const { daemon, format, report } = options;
  if (!options.dryRun)
    return reporting(options, () =>
      daemon === undefined ? here(names, options) : throughDaemon(daemon, names, options),
    );
  if (report || (format !== 'text' && format !== 'json'))
    throw new InputError('--dry-run checks nothing, so it has no report');
  return withSession(options, (session) => dryRun(selectInstances(session.config.instances, names), session, options));
}
