import type { Config } from '../config/load.ts';
import { asObject, asString } from '../model/json.ts';
import type { Store } from '../store/store.ts';
import { visible } from '../text/visible.ts';

const MOST_LISTED = 20;

export function listed(lines: readonly string[]): string[] {
  const shown = lines.slice(0, MOST_LISTED).map((line) => `  ${visible(line)}`);
  return lines.length > MOST_LISTED ? [...shown, `  and ${lines.length - MOST_LISTED} more`] : shown;
}

export const section = (head: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [head, ...listed(lines)] : [];

/** What a cluster does not hold, and each node must have. */
export function localNeeds({ instances }: Config): string[] {
  const local = instances.filter(
    (each) => 'settings' in each && (each.settings.source.type === 'file' || each.settings.source.startsProcess),
  );
  return section('These targets read a file or run a command, which every node must have:', [
    ...new Set(local.map(({ target }) => target)),
  ]);
}

/** The instances that refer to a typed secret which a store does not have. */
export async function lackingSecrets({ instances }: Config, store: Store): Promise<string[]> {
  const stored = new Set(await store.secretNames());
  const isLacking = (name: string | undefined) => name !== undefined && !stored.has(`secret/${name}`);
  return instances
    .filter(
      (each) =>
        'settings' in each &&
        Object.values(each.settings.context).some((value) => isLacking(asString(asObject(value).stored))),
    )
    .map(({ id }) => id);
}
