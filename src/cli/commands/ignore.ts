import { ignoreFindings } from '../../actions/ignore.ts';
import { runCheck } from '../../check/check.ts';
import { selectInstances } from '../../config/select.ts';
import { dayOf } from '../../model/days.ts';
import { InputError } from '../../model/errors.ts';
import type { Finding } from '../../model/finding.ts';
import type { InstanceReport } from '../../model/instance.ts';
import { visible } from '../../text/visible.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withProgress } from '../progress.ts';
import { withSession } from '../session.ts';

export interface IgnoreOptions extends GlobalOptions {
  reason: string;
  until?: string;
}

const MOST_LISTED = 10;

const describe = ({ id, message, subjects: [subject = '$'] }: Finding) =>
  `${id}  ${subject === '$' || message.startsWith(visible(subject)) ? '' : `${visible(subject)}: `}${message}`;

function listOf(findings: readonly Finding[], name: string): string {
  const left = findings.length - MOST_LISTED;
  const rest = left > 0 ? [`and ${left} more; see: driftmend check ${name} --all`] : [];
  return [...findings.slice(0, MOST_LISTED).map(describe), ...rest].map((line) => `\n  ${line}`).join('');
}

/** A finding that several accounts have is one finding. */
function findingIn(reports: readonly InstanceReport[], name: string, start: string): Finding {
  const all = [...new Map(reports.flatMap(({ findings }) => findings).map((each) => [each.id, each])).values()];
  const isMeant = ({ id }: Finding) => start !== '' && id.startsWith(start);
  const matching = all.filter(isMeant);
  if (matching.length > 1)
    throw new InputError(
      `"${start}" matches the ids of ${matching.length} findings; give more of the id:${listOf(matching, name)}`,
    );
  if (matching[0]) return matching[0];
  const ignored = reports.flatMap((report) => report.ignored).find(isMeant);
  if (ignored) {
    const until = ignored.until ? ` until ${ignored.until}` : '';
    throw new InputError(`${ignored.id} is already ignored${until}: ${ignored.reason}`);
  }
  const failed = reports.find(({ error }) => error !== undefined);
  if (failed) throw new InputError(`the findings of ${failed.id} are not known: ${failed.error}`);
  if (all.length === 0) throw new InputError(`${name} has no findings`);
  throw new InputError(`${name} has no finding whose id starts with "${start}". It has:${listOf(all, name)}`);
}

/** `Date` takes the 31st of February for a day in March, so the day must also come back as it was written. */
const isComingDay = (day: string) =>
  !Number.isNaN(Date.parse(day)) && dayOf(new Date(day)) === day && day >= dayOf(new Date());

export function ignore(name: string, start: string, options: IgnoreOptions): Promise<number> {
  const { reason, until } = options;
  return withSession(options, async (session) => {
    if (reason.trim() === '') throw new InputError('--reason must say why');
    if (until !== undefined && !isComingDay(until))
      throw new InputError('--until takes today or a later day, such as 2030-01-31');
    const instances = selectInstances(session.config.instances, [name]);
    const results = await withProgress('checking', instances, (instance) => runCheck(session, instance));
    const finding = findingIn(
      results.map(({ report }) => report),
      name,
      start,
    );
    const path = await ignoreFindings(session.workspace, name, [finding], { reason, until });
    await print(options, { ignored: [finding.id], path }, () => [
      `Ignored${until ? ` until ${until}` : ''}, in ${path}:`,
      `  ${describe(finding)}`,
    ]);
    return EXIT.clean;
  });
}
