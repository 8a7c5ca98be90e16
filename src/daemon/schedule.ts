import type { ScheduledTask } from 'node-cron';
import { getOrInsert, groupBy } from '../collections/maps.ts';
import type { Instance } from '../config/instance.ts';
import { DEFAULT_SCHEDULE } from '../config/schema.ts';
import { loadCron } from '../model/libraries.ts';
import { sha256 } from '../text/stringify.ts';

/** A tick that comes late, because the process was busy or asleep, is still worth running. */
const LATENESS_MS = 60_000;
const LONGEST_SPREAD_MS = 300_000;
const TICKS_COMPARED = 5;

/** A moment at which the instances that share a schedule are due. */
export interface Tick {
  /** The expression and its zone. */
  schedule: string;
  at: number;
  next: number;
  /** Each with the time at which its check should start. */
  due: { instance: Instance; at: number }[];
}

interface Group {
  task: ScheduledTask;
  members: Instance[];
  spreadMs: number;
  /** The time of the next tick. It is cached, as it is slow to work out and thousands of instances share it. */
  next: number;
  last?: number;
}

export const scheduleOf = (instance: Instance): string =>
  'settings' in instance ? instance.settings.schedule : DEFAULT_SCHEDULE;
const zoneOf = (instance: Instance) => ('settings' in instance ? instance.settings.timezone : undefined);
const keyOf = (instance: Instance) => `${scheduleOf(instance)} ${zoneOf(instance) ?? 'local'}`;

/** The time over which a tick's checks are spread: half of the shortest gap between ticks. */
export function spreadOf(ticks: readonly Date[]): number {
  const gaps = ticks.slice(1).map((tick, index) => tick.getTime() - (ticks[index]?.getTime() ?? 0));
  return Math.min(LONGEST_SPREAD_MS, ...gaps.map((gap) => gap / 2));
}

/** How long after each tick an instance is checked. It depends only on the id, so it is the same on every node. */
export const offsetOf = (id: string, spreadMs: number): number =>
  Math.floor((Number.parseInt(sha256(id).slice(0, 8), 16) / 2 ** 32) * spreadMs);

const tickAfter = (task: ScheduledTask, time: number) =>
  task
    .getNextRuns(2)
    .map((date) => date.getTime())
    .find((next) => next > time) ?? time;

/** One cron task for each distinct expression and zone, however many instances share it. */
export class Scheduler {
  readonly #onTick: (tick: Tick) => void;
  readonly #groups = new Map<string, Group>();
  readonly #offsets = new WeakMap<Instance, number>();

  constructor(onTick: (tick: Tick) => void) {
    this.#onTick = onTick;
  }

  /** Replaces all schedules. Checks whose tick has already come are still made. */
  async plan(instances: readonly Instance[]): Promise<void> {
    const unused = new Map(this.#groups);
    for (const members of groupBy(instances, keyOf)) {
      const [first] = members;
      if (!first) continue;
      const key = keyOf(first);
      unused.delete(key);
      this.#groups.set(key, { ...(this.#groups.get(key) ?? this.#start(first)), members });
    }
    for (const [key, { task }] of unused) {
      this.#groups.delete(key);
      await task.destroy();
    }
  }

  /** A tick of each schedule as if it came now, to make up for those that were missed. */
  catchUp(): Tick[] {
    return [...this.#groups].map(([key, group]) => this.#tickOf(key, group, Date.now()));
  }

  nextCheckOf(instance: Instance): string | undefined {
    const group = this.#groups.get(keyOf(instance));
    if (!group) return undefined;
    const offset = offsetOf(instance.id, group.spreadMs);
    const tick = group.last !== undefined && group.last + offset > Date.now() ? group.last : group.next;
    return new Date(tick + offset).toISOString();
  }

  #start(first: Instance): Omit<Group, 'members'> {
    const key = keyOf(first);
    const tick = ({ date }: { date: Date }) => {
      const group = this.#groups.get(key);
      // However many ticks a sleep has missed, one check makes up for them.
      const at = Math.max(date.getTime(), Date.now());
      if (!group || at < group.next) return;
      const fired = this.#tickOf(key, group, at);
      Object.assign(group, { last: at, next: fired.next });
      this.#onTick(fired);
    };
    const task = loadCron().schedule(scheduleOf(first), tick, {
      timezone: zoneOf(first),
      suppressMissedWarning: true,
      missedExecutionTolerance: LATENESS_MS,
    });
    task.on('execution:missed', tick);
    const ticks = task.getNextRuns(TICKS_COMPARED);
    return { task, spreadMs: spreadOf(ticks), next: ticks[0]?.getTime() ?? 0 };
  }

  #tickOf(schedule: string, { task, members, spreadMs }: Group, at: number): Tick {
    const due = members.map((instance) => ({
      instance,
      at: at + getOrInsert(this.#offsets, instance, () => offsetOf(instance.id, spreadMs)),
    }));
    return { schedule, at, next: tickAfter(task, at), due };
  }
}
