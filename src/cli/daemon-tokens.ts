import { randomBytes } from 'node:crypto';
import { InputError } from '../model/errors.ts';
import { asString } from '../model/json.ts';
import type { Vault } from '../model/vault.ts';
import { keptSecret } from '../store/data-folder.ts';
import { NEEDS_KEY } from '../store/vault.ts';
import { isShared, type Workspace } from '../workspace/workspace.ts';

export const DAEMON_TOKENS = ['admin-token', 'calendar-token'] as const;

export const entryOf = (name: string): string => `daemon/${name}`;

export function requireKey({ environment }: Workspace): void {
  if (!environment.DRIFTMEND_KEY) throw new InputError(NEEDS_KEY);
}

/** A token that is made once: in the data folder, or in a cluster in the encrypted store. */
export async function daemonToken(
  workspace: Workspace,
  vault: Vault,
  name: (typeof DAEMON_TOKENS)[number],
): Promise<{ value: string; isNew: boolean }> {
  if (!isShared(workspace)) return keptSecret(workspace.dataFolder, name, 'base64url');
  const entry = entryOf(name);
  const read = async () => {
    const value = asString(await vault.get(entry));
    return value === undefined ? undefined : { value, isNew: false };
  };
  const make = async () => {
    const value = randomBytes(32).toString('base64url');
    await vault.set(entry, value);
    return { value, isNew: true };
  };
  return (await read()) ?? vault.exclusively(entry, async () => (await read()) ?? make());
}
