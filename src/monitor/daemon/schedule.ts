import type { ScheduledTask } from 'node-cron';
import { loadCron } from '../../model/libraries.ts';
import { groupBy } from '../../model/memo.ts';
import { sha256 } from '../../text/stringify.ts';
import type { Instance } from '../config/load.ts';
import { DEFAULT_SCHEDULE } from '../config/schema.ts';

/** A tick that comes late, because the process was busy or asleep, is still worth running. */
const LATENESS_MS = 60_000;
const LONGEST_SPREAD_MS = 300_000;
const TICKS_COMPARED = 5;

export const scheduleOf = (instance: Instance): string =>
  'settings' in instance ? instance.settings.schedule : DEFAULT_SCHEDULE;
const zoneOf = (instance: Instance) => ('settings' in instance ? instance.settings.timezone : undefined);

/** An instance's place after each tick: always the same, and within half of the shortest gap between ticks. */
export function offsetOf(id: string, ticks: readonly Date[]): number {
  const gaps = ticks.slice(1).map((tick, index) => tick.getTime() - (ticks[index]?.getTime() ?? 0));
  const spread = Math.min(LONGEST_SPREAD_MS, ...gaps.map((gap) => gap / 2));
  return Math.floor((Number.parseInt(sha256(id).slice(0, 8), 16) / 2 ** 32) * spread);
}

/** One cron task for each distinct expression and zone, however many instances share it. */
export class Scheduler {
  readonly #onDue: (id: string) => void;
  readonly #waiting = new Map<string, { at: number; timer: NodeJS.Timeout }>();
  readonly #ticks = new WeakMap<ScheduledTask, number | undefined>();
  #places = new Map<string, { task: ScheduledTask; offset: number }>();

  constructor(onDue: (id: string) => void) {
    this.#onDue = onDue;
  }

  /** Replaces all schedules. Checks whose tick has already come are still made. */
  async plan(instances: readonly Instance[]): Promise<void> {
    const old = new Set([...this.#places.values()].map(({ task }) => task));
    this.#places = new Map();
    for (const due of groupBy(instances, (instance) => `${scheduleOf(instance)} ${zoneOf(instance)}`)) {
      const [first] = due;
      if (!first) continue;
      const tick = () => due.forEach(({ id }) => this.#wait(id));
      const task = loadCron().schedule(scheduleOf(first), tick, {
        timezone: zoneOf(first),
        suppressMissedWarning: true,
        missedExecutionTolerance: LATENESS_MS,
      });
      // However many ticks a sleep has missed, one check makes up for them.
      task.on('execution:missed', tick);
      const ticks = task.getNextRuns(TICKS_COMPARED);
      for (const { id } of due) this.#places.set(id, { task, offset: offsetOf(id, ticks) });
    }
    for (const task of old) await task.destroy();
  }

  nextCheckOf({ id }: Instance): string | undefined {
    const place = this.#places.get(id);
    const tick = place && this.#nextTick(place.task);
    const at = this.#waiting.get(id)?.at ?? (place && tick && tick + place.offset);
    return at ? new Date(at).toISOString() : undefined;
  }

  async close(): Promise<void> {
    await this.plan([]);
    for (const { timer } of this.#waiting.values()) clearTimeout(timer);
  }

  /** Remembered, as it is slow to work out and thousands of instances share it. */
  #nextTick(task: ScheduledTask): number | undefined {
    if ((this.#ticks.get(task) ?? 0) <= Date.now()) this.#ticks.set(task, task.getNextRun()?.getTime());
    return this.#ticks.get(task);
  }

  #wait(id: string): void {
    if (this.#waiting.has(id)) return;
    const offset = this.#places.get(id)?.offset ?? 0;
    const timer = setTimeout(() => {
      this.#waiting.delete(id);
      this.#onDue(id);
    }, offset);
    this.#waiting.set(id, { at: Date.now() + offset, timer });
  }
}
