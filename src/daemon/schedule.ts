import { getOrInsert, groupBy } from '../collections/maps.ts';
import type { Instance } from '../config/instance.ts';
import { DEFAULT_SCHEDULE } from '../config/schema.ts';
import { sha256 } from '../text/stringify.ts';
import { CronTimes } from './cron.ts';

/** Timers do not follow the system clock, so it is looked at this often. */
const LOOK_MS = 1000;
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
  times: CronTimes;
  members: Instance[];
  spreadMs: number;
  /** The time of the next tick. It is cached, as it is slow to work out and thousands of instances share it. */
  next: number;
  last?: number | undefined;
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

/** Gives one tick for each distinct expression and zone, however many instances share it. */
export class Scheduler {
  readonly #onTick: (tick: Tick) => void;
  readonly #groups = new Map<string, Group>();
  readonly #offsets = new WeakMap<Instance, number>();

  #timer: NodeJS.Timeout | undefined;
  #lookedAt = Date.now();

  constructor(onTick: (tick: Tick) => void) {
    this.#onTick = onTick;
  }

  /** Replaces all schedules. Checks whose tick has already come are still made. */
  plan(instances: readonly Instance[]): void {
    const unused = new Map(this.#groups);
    for (const members of groupBy(instances, keyOf)) {
      const [first] = members;
      if (!first) continue;
      const key = keyOf(first);
      unused.delete(key);
      this.#groups.set(key, { ...(this.#groups.get(key) ?? this.#start(first)), members });
    }
    for (const key of unused.keys()) this.#groups.delete(key);
    this.#wait();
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
    const times = new CronTimes(scheduleOf(first), zoneOf(first));
    let time = Date.now();
    const ticks = Array.from({ length: TICKS_COMPARED }, () => new Date((time = times.after(time))));
    return { times, spreadMs: spreadOf(ticks), next: ticks[0]?.getTime() ?? 0 };
  }

  #wait(): void {
    clearTimeout(this.#timer);
    const waits = [...this.#groups.values()].map(({ next }) => next - Date.now());
    if (waits.length > 0) this.#timer = setTimeout(() => this.#look(), Math.min(LOOK_MS, ...waits));
  }

  #look(): void {
    const now = Date.now();
    const wasSetBack = now < this.#lookedAt - LOOK_MS;
    this.#lookedAt = now;
    for (const [key, group] of this.#groups) {
      if (wasSetBack) Object.assign(group, { last: undefined, next: group.times.after(now) });
      if (now < group.next) continue;
      // However many ticks a sleep has missed, one check makes up for them.
      const tick = this.#tickOf(key, group, now);
      Object.assign(group, { last: now, next: tick.next });
      this.#onTick(tick);
    }
    this.#wait();
  }

  #tickOf(schedule: string, { times, members, spreadMs }: Group, at: number): Tick {
    const due = members.map((instance) => ({
      instance,
      at: at + getOrInsert(this.#offsets, instance, () => offsetOf(instance.id, spreadMs)),
    }));
    return { schedule, at, next: times.after(at), due };
  }
}
