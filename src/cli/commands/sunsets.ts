import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { inspect } from '../../actions/inspect.ts';
import { isUrl } from '../../analysis/one-off.ts';
import { runCheck } from '../../check/check.ts';
import { FEED_NOTE } from '../../check/notices/changelog.ts';
import { deadlinesOf } from '../../check/notices/deadlines.ts';
import { mappingsOf } from '../../config/instance.ts';
import { selectInstances } from '../../config/select.ts';
import type { InstanceReport } from '../../model/instance.ts';
import { noteLines } from '../../report/text/findings.ts';
import { deadlineLines } from '../../report/text/notices.ts';
import { displayUrl } from '../../text/secrets.ts';
import { withOneOff } from '../one-off.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withProgress } from '../progress.ts';
import { withSession } from '../session.ts';

export interface SunsetsOptions extends GlobalOptions {
  all?: boolean;
  used?: boolean;
}

type SourceNotices = Pick<InstanceReport, 'id' | 'notices' | 'notes' | 'error'> & {
  mappings?: Record<string, { subject: string }>;
};

async function noticesOfSource(source: string): Promise<SourceNotices[]> {
  const { notices, error } = await withOneOff([source], {}, ({ fetch, read, context }) =>
    inspect(source, fetch, read, context),
  );
  return [{ id: isUrl(source) ? new URL(displayUrl(source)).host : basename(source), notices, notes: [], error }];
}

function noticesOfInstances(names: readonly string[], options: SunsetsOptions): Promise<SourceNotices[]> {
  return withSession(options, (session) =>
    withProgress('reading', selectInstances(session.config.instances, names), async (instance) => {
      const { report } = await runCheck(session, instance);
      // Deadlines need no baseline.
      return {
        ...report,
        mappings: mappingsOf(instance),
        notes: report.notes.filter((note) => note.startsWith(FEED_NOTE)),
        error: report.state === 'unreachable' ? report.error : undefined,
      };
    }),
  );
}

export async function sunsets(names: readonly string[], options: SunsetsOptions): Promise<number> {
  const [only] = names;
  const isSource =
    only !== undefined && names.length === 1 && (isUrl(only) || statSync(only, { throwIfNoEntry: false })?.isFile());
  const sources = isSource ? await noticesOfSource(only) : await noticesOfInstances(names, options);
  const deadlines = deadlinesOf(sources).filter(({ used }) => used || !options.used);
  const errors = sources.flatMap(({ id, error }) => (error === undefined ? [] : { id, error }));
  const notes = sources.flatMap(({ id, notes: own }) => own.map((note) => `${id}: ${note}`));
  await print(options, { sunsets: deadlines, errors, notes }, (text) => [
    ...deadlineLines(deadlines, text),
    ...noteLines(
      [
        ...errors.map(
          ({ id, error }) => `${id} could not be read, so its deprecations may be missing from this list: ${error}`,
        ),
        ...notes,
      ],
      text,
    ),
  ]);
  return errors.length > 0 ? EXIT.failed : EXIT.clean;
}
