import { findBaseline, readConsumers } from '../check/inputs.ts';
import type { Services } from '../check/services.ts';
import { withDeadline } from '../concurrency/deadline.ts';
import type { ResolvedInstance } from '../config/instance.ts';
import { InputError } from '../model/errors.ts';
import type { UsageReport } from '../model/usage.ts';

/** What an instance's code, `uses` and mappings use of its baseline. */
export async function findUsage(services: Services, instance: ResolvedInstance): Promise<UsageReport> {
  const { id, settings } = instance;
  const { limits } = settings;
  const file = await findBaseline(services.workspace.files, instance);
  if (!file) throw new InputError(`${id} has no baseline yet. Make one with: driftmend approve ${id}`);
  const task = { file, limits, consumers: await readConsumers(services, instance) };
  return withDeadline(limits, (signal) => services.threads.run('usage', task, signal), services.stop);
}
