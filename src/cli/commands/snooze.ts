import { runCheck } from '../../check/check.ts';
import { extendList } from '../../config/edit.ts';
import { selectInstances } from '../../config/select.ts';
import { matchesSubject } from '../../contracts/findings/policy.ts';
import { dayOf } from '../../model/days.ts';
import { InputError } from '../../model/errors.ts';
import { didYouMean } from '../../text/similarity.ts';
import { plural } from '../../text/visible.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withProgress } from '../progress.ts';
import { withSession } from '../session.ts';

export interface SnoozeOptions extends GlobalOptions {
  until: string;
  reason: string;
}

/** `which` is a notice's id, or a pattern for its subjects. */
export function snooze(name: string, which: string, options: SnoozeOptions): Promise<number> {
  const { until, reason } = options;
  return withSession(options, async (session) => {
    const { workspace, config } = session;
    if (!/^\d{4}-\d\d-\d\d$/.test(until) || until < dayOf(new Date()))
      throw new InputError('--until takes today or a later day, such as 2030-01-31');
    const instances = selectInstances(config.instances, [name]);
    const notices = (await withProgress('reading', instances, (instance) => runCheck(session, instance))).flatMap(
      ({ report }) => report.notices,
    );
    const isId = notices.some(({ id }) => id === which);
    const matched = notices.filter(
      ({ id, subjects }) => id === which || subjects.some((subject) => matchesSubject(which, subject)),
    );
    if (matched.length === 0) {
      throw new InputError(
        `${name} has no notice for "${which}".${
          didYouMean(
            which,
            notices.flatMap(({ subjects }) => subjects),
          ) || ' "driftmend sunsets" lists them.'
        }`,
      );
    }
    const path = await extendList(workspace, name, 'snooze', [
      { ...(isId ? { id: which } : { subject: which }), until, reason },
    ]);
    const ids = [...new Set(matched.map(({ id }) => id))];
    await print(options, { snoozed: ids, path }, () => [
      `Snoozed ${plural(ids.length, 'notice')} until ${until}, in ${path}`,
    ]);
    return EXIT.clean;
  });
}
