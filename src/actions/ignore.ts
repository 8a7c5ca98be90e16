import { extendList } from '../config/edit.ts';
import { dayOf } from '../model/days.ts';
import { InputError } from '../model/errors.ts';
import type { Finding } from '../model/finding.ts';
import { shorten, visible } from '../text/visible.ts';
import type { Workspace } from '../workspace/workspace.ts';

const LONGEST_NAME = 300;

export function refusePast(until: string | undefined): void {
  if (until !== undefined && until < dayOf(new Date())) throw new InputError('"until" must be today or a later day');
}

const readable = (name: string) => visible(shorten(name, LONGEST_NAME));

/**
 * Writes an `ignore` entry for each finding, and gives the file's path. `rule`, `subject` and `path` tell a reader what
 * it is. On their own they would miss its other subjects and hide later changes to the field, so `finding` pins it.
 */
export function ignoreFindings(
  workspace: Workspace,
  instance: string,
  findings: readonly Finding[],
  { reason, until }: { reason: string; until?: string | undefined },
): Promise<string> {
  const entries = findings.map(({ id, rule, subjects: [subject], path }) => ({
    rule,
    ...(subject && { subject: readable(subject) }),
    ...(path && { path: readable(path) }),
    finding: id,
    ...(until && { until }),
    reason,
  }));
  return extendList(workspace, instance, 'ignore', entries);
}
