import type { ScheduledTask } from 'node-cron';
import { DAY_MS } from '../model/days.ts';
import { InputError } from '../model/errors.ts';
import { loadCron } from '../model/libraries.ts';

// A "wall time" here is what the zone's clocks show, counted in milliseconds as if that were UTC.

/** No change of a zone's clocks that is worth handling is longer. */
const LONGEST_SHIFT_MS = 3 * 3_600_000;
/** February 29 falls on each weekday within this time. */
const MOST_DAYS = 41 * 366;

const isOpen = (field = '*') => /^[*?]/.test(field);

/**
 * The times of a cron expression in a zone. node-cron reads the fields and matches the days. Where it differs from cron, this
 * follows cron: either of a day of the month and a weekday is enough, and no run is lost when the clocks change.
 */
export class CronTimes {
  readonly #zone: Intl.DateTimeFormat;
  readonly #timesOfDay: number[];
  readonly #days: ScheduledTask[];
  /** A fixed time of day runs once on every day. Anything more frequent follows the clock as it goes. */
  readonly #isFixedTime: boolean;

  constructor(expression: string, timeZone: string | undefined) {
    const cron = loadCron();
    const { hour, minute, second } = cron.parse(expression);
    const times = hour.flatMap((h) => minute.flatMap((m) => second.map((s) => ((h * 60 + m) * 60 + s) * 1000)));
    this.#timesOfDay = times.sort((a, b) => a - b);
    const isNickname = expression.trim().startsWith('@');
    const [minutes, hours, day, month, weekday] = expression.trim().split(/\s+/).slice(-5);
    this.#isFixedTime = isNickname ? hour.length === 1 : !isOpen(minutes) && !isOpen(hours);
    const either =
      isOpen(day) || isOpen(weekday) ? [`${day} ${month} ${weekday}`] : [`${day} ${month} *`, `* ${month} ${weekday}`];
    // Each matches the midnights of its days, as every nickname does.
    this.#days = (isNickname ? [expression] : either.map((days) => `0 0 ${days}`)).map((pattern) =>
      cron.createTask(pattern, () => {}, { timezone: 'UTC' }),
    );
    // They never run, so the library need not keep them.
    for (const task of this.#days) void task.destroy();
    this.#zone = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  }

  /** The first time after `time`. */
  after(time: number): number {
    for (let [from, offset] = [time, this.#offsetAt(time)]; ; ) {
      const due = this.#wallTimeAfter(from + offset) - offset;
      // Only a change of the clocks shortly before it can move a time that is far off.
      if (due - from > 3 * DAY_MS) {
        from = due - 2 * DAY_MS;
        offset = this.#offsetAt(from);
      } else if (this.#offsetAt(due) === offset) {
        if (!this.#isFixedTime || !this.#isRepeated(due)) return due;
        from = due;
      } else {
        const change = this.#changeBetween(from, due, offset);
        const later = this.#offsetAt(change);
        if (this.#isFixedTime && due + offset < change + later) return change;
        [from, offset] = [change - 1, later];
      }
    }
  }

  #wallTimeAfter(wall: number): number {
    const today = Math.floor(wall / DAY_MS) * DAY_MS;
    const end = today + MOST_DAYS * DAY_MS;
    for (let day = today; day < end; day += DAY_MS) {
      const time = this.#timesOfDay.find((each) => day + each > wall);
      if (time !== undefined && this.#days.some((task) => task.match(new Date(day)))) return day + time;
    }
    throw new InputError('a schedule names a date that does not exist');
  }

  #offsetAt(time: number): number {
    const [, sign = '+', hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(this.#zone.format(time)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  }

  /** Whether the clocks showed the same before they went back. */
  #isRepeated(time: number): boolean {
    const earlier = this.#offsetAt(time - LONGEST_SHIFT_MS);
    const shift = earlier - this.#offsetAt(time);
    return shift > 0 && this.#offsetAt(time - shift) === earlier;
  }

  /** The first moment at which `offset` no longer holds. */
  #changeBetween(from: number, to: number, offset: number): number {
    let [low, high] = [from, to];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.#offsetAt(middle) === offset) low = middle;
      else high = middle;
    }
    return high;
  }
}
