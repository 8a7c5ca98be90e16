import { type ScheduledTask, schedule } from 'node-cron';
import type { Instance } from './config/load.ts';
import { DEFAULT_SCHEDULE } from './config/schema.ts';

/** A tick that comes late, because the process was busy or asleep, is still worth running. */
const LATENESS_MS = 60_000;

export const scheduleOf = (instance: Instance): string =>
  'settings' in instance ? instance.settings.schedule : DEFAULT_SCHEDULE;

/** One cron task for each distinct expression, however many instances share it. */
export class Scheduler {
  readonly #tasks = new Map<string, ScheduledTask>();

  start(instances: readonly Instance[], onDue: (instance: Instance) => void): void {
    for (const expression of new Set(instances.map(scheduleOf))) {
      const due = instances.filter((instance) => scheduleOf(instance) === expression);
      const options = { suppressMissedWarning: true, missedExecutionTolerance: LATENESS_MS };
      this.#tasks.set(
        expression,
        schedule(expression, () => due.forEach(onDue), options),
      );
    }
  }

  nextCheckOf(instance: Instance): string | undefined {
    return this.#tasks.get(scheduleOf(instance))?.getNextRun()?.toISOString();
  }

  async close(): Promise<void> {
    for (const task of this.#tasks.values()) await task.destroy();
  }
}
