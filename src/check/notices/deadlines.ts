import { groupBy } from '../../collections/maps.ts';
import { bySunset } from '../../lifecycle/notices.ts';
import { targetOf } from '../../model/instance.ts';
import type { Deadline, Notice } from '../../model/notice.ts';

/** Lists each deadline once, soonest first, with the instances and accounts that it touches. */
export function deadlinesOf(
  instances: readonly { id: string; notices: readonly Notice[]; mappings?: Record<string, { subject: string }> }[],
): Deadline[] {
  const all = instances.flatMap(({ id, notices, mappings = {} }) =>
    notices.map((notice) => ({
      id,
      target: targetOf(id),
      notice,
      mappings: Object.entries(mappings)
        .filter(([, { subject }]) => notice.subjects.length === 0 || notice.subjects.includes(subject))
        .map(([name]) => name),
    })),
  );
  return groupBy(all, ({ target, notice }) => `${target} ${notice.id} ${notice.sunsetAt}`)
    .flatMap((group) => {
      // Where only some accounts call the subject, it touches only those.
      const using = group.filter(({ notice }) => notice.used);
      const touched = using.length > 0 ? using : group;
      const first = touched.find(({ notice }) => !notice.snoozed) ?? touched[0];
      const ids = touched.map(({ id }) => id);
      return first
        ? {
            ...first.notice,
            target: first.target,
            instances: ids,
            accounts: ids.flatMap((id) => id.split('+')[1] ?? []),
            mappings: [...new Set(touched.flatMap(({ mappings }) => mappings))],
          }
        : [];
    })
    .sort(bySunset);
}
