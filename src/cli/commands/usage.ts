import { findUsage } from '../../actions/usage.ts';
import { type Instance, requireResolved } from '../../config/instance.ts';
import { addUses } from '../../config/uses.ts';
import { InputError } from '../../model/errors.ts';
import type { UsageReport } from '../../model/usage.ts';
import { usageLines } from '../../report/text/usage.ts';
import { safeMessage } from '../../text/safe-message.ts';
import { visible } from '../../text/visible.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withProgress } from '../progress.ts';
import { type Session, selectWithCode, withSession } from '../session.ts';

export interface UsageOptions extends GlobalOptions {
  code?: string[];
  write?: boolean;
}

interface Listed extends UsageReport {
  id: string;
  error?: string;
}

async function listUsage(session: Session, instance: Instance): Promise<Listed> {
  try {
    return { id: instance.id, ...(await findUsage(session, requireResolved(instance))) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { id: instance.id, subjects: [], entries: [], notes: [], error: safeMessage(error, instance) };
  }
}

/** Usage that is in doubt is not written, as `uses` would then hide the changes to what was missed. */
function writeUses(
  session: Session,
  instance: Instance,
  { error, narrowedBy, notes, entries }: Listed,
): Promise<string> {
  if (error) throw new InputError(error);
  if (!requireResolved(instance).settings.code)
    throw new InputError(
      `--write saves what is found in code. Name the code with --code PATH, or with "code" on ${instance.id}`,
    );
  if (!narrowedBy) throw new InputError(`nothing was written: ${notes.join('; ')}`);
  return addUses(session.workspace, requireResolved(instance), entries);
}

export function usage(names: readonly string[], options: UsageOptions): Promise<number> {
  return withSession(options, async (session) => {
    const selected = selectWithCode(session, names, options.code);
    // Accounts inherit their target's usage, so they are listed only when they are asked for.
    const own = selected.filter(({ fallbacks }) => fallbacks.length === 0);
    const instances = names.length === 0 && own.length > 0 ? own : selected;
    if (options.write && instances.length > 1) throw new InputError('--write needs exactly one target');
    const targets = await withProgress('reading', instances, (instance) => listUsage(session, instance));
    const [instance] = instances;
    const written =
      options.write && instance && targets[0] ? await writeUses(session, instance, targets[0]) : undefined;
    await print(options, { targets, written }, (text) => [
      ...targets.flatMap((target) => usageLines(target, text)),
      ...(written
        ? [
            `Saved as "uses" in ${visible(written)}. On a machine that does not have your source code, leave "code" out of the config.`,
          ]
        : []),
    ]);
    return targets.some(({ error }) => error !== undefined) ? EXIT.failed : EXIT.clean;
  });
}
