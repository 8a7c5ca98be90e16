import { expect, onTestFinished, test, vi } from 'vitest';
import { CronTimes } from '../../src/daemon/cron.ts';
import { Scheduler } from '../../src/daemon/schedule.ts';

test.each([
  [
    'goes on in the repeated hour',
    '*/30 * * * *',
    'Europe/London',
    '2030-10-27T00:10',
    '10-27T00:30 10-27T01:00 10-27T01:30 10-27T02:00',
  ],
  [
    'goes on over the skipped hour',
    '*/30 * * * *',
    'Europe/London',
    '2030-03-31T00:10',
    '03-31T00:30 03-31T01:00 03-31T01:30',
  ],
  ['runs a repeated time once', '30 1 * * *', 'America/New_York', '2030-11-02T12:00', '11-03T05:30 11-04T06:30'],
  [
    'runs a skipped time when the clocks change',
    '30 2 * * *',
    'Europe/Berlin',
    '2030-03-30T12:00',
    '03-31T01:00 04-01T00:30',
  ],
  [
    'runs a skipped time that is months off',
    '30 2 31 3 *',
    'Europe/Berlin',
    '2029-06-01T00:00',
    '03-31T01:00 03-31T00:30',
  ],
  [
    'knows a change by half an hour',
    '15 2 * * *',
    'Australia/Lord_Howe',
    '2030-10-05T00:00',
    '10-05T15:30 10-06T15:15',
  ],
  ['takes either a day or a weekday', '0 9 10 * MON', 'UTC', '2030-01-01T00:00', '01-07T09:00 01-10T09:00 01-14T09:00'],
  ['takes both where one begins with a star', '0 9 */2 * 1', 'UTC', '2030-01-01T00:00', '01-07T09:00 01-21T09:00'],
  ['knows the last day', '0 0 0 L * *', 'Asia/Kolkata', '2030-02-01T00:00', '02-27T18:30 03-30T18:30'],
  ['knows nicknames', '@weekly', 'UTC', '2030-01-01T00:00', '01-06T00:00 01-13T00:00'],
])('%s: %s', (_, expression, zone, start, expected) => {
  const times = new CronTimes(expression, zone);
  let time = Date.parse(`${start}Z`);
  expect(
    expected
      .split(' ')
      .map(() => new Date((time = times.after(time))).toISOString().slice(5, 16))
      .join(' '),
  ).toBe(expected);
});

test('ticks go on when the system clock is set back, and one makes up for a jump ahead', () => {
  vi.useFakeTimers({ now: new Date('2030-01-01T12:00:00.500Z') });
  onTestFinished(() => void vi.useRealTimers());
  const ticks = [];
  new Scheduler(({ at }) => ticks.push(new Date(at).toISOString().slice(11, 16))).plan([
    { id: 'a', settings: { schedule: '* * * * *', timezone: 'UTC' } },
  ]);
  for (const time of ['12:00:00', '11:00:00', '15:00:10']) {
    vi.setSystemTime(new Date(`2030-01-01T${time}.500Z`));
    vi.advanceTimersByTime(61_000);
  }
  expect(ticks).toEqual(['12:01', '11:01', '15:00', '15:01']);
});
