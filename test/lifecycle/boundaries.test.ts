import { describe, expect, it } from 'vitest';
import { escalate } from '../../src/lifecycle/escalation.ts';
import { composeNotices, isDue } from '../../src/lifecycle/notices.ts';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const SUNSET = Date.parse('2031-06-30T00:00:00Z');
const STEPS = [30, 7];

const before = (ms) => new Date(SUNSET - ms);

function noticeAt(now, { sunset = SUNSET, snooze = [] } = {}) {
  const sighting = {
    origin: 'response',
    key: 'GET /parcels',
    subjects: ['GET /parcels'],
    sunsetAt: new Date(sunset).toISOString(),
    links: [],
    evidence: ['Sunset'],
  };
  return composeNotices([sighting], { snooze }, now)[0];
}

describe('a notice', () => {
  it.each([
    [30, 30 * DAY + 1, false],
    [30, 30 * DAY, true],
    [0, 1, false],
    [0, 0, true],
    [0, -DAY, true],
  ])('is due within %i days, %i ms before its sunset: %s', (withinDays, left, expected) => {
    expect(isDue(noticeAt(before(left)), withinDays, before(left))).toBe(expected);
  });

  it.each([
    [DAY + 1, 2, 'sunsets on 2031-06-30, in 2 days'],
    [DAY, 1, 'sunsets on 2031-06-30, in 1 day'],
    [1, 1, 'sunsets on 2031-06-30, in 1 day'],
    [0, 0, 'passed its sunset on 2031-06-30'],
    [-1, 0, 'passed its sunset on 2031-06-30'],
    [-DAY, -1, 'passed its sunset on 2031-06-30'],
  ])('%i ms before its sunset has %i days left', (left, daysLeft, words) => {
    expect(noticeAt(before(left))).toMatchObject({ daysLeft, message: `GET /parcels ${words}` });
  });

  it.each([
    ['2031-06-20T23:59:59.999Z', false],
    ['2031-06-21T00:00:00.000Z', true],
  ])('that is snoozed until 20 June is due at %s: %s', (time, expected) => {
    const now = new Date(time);
    expect(isDue(noticeAt(now, { snooze: [{ until: '2031-06-20', reason: 'planned' }] }), 30, now)).toBe(expected);
  });
});

describe('escalation', () => {
  function eventsBetween(earlier, later) {
    const { told } = escalate({}, [earlier], STEPS, true);
    return escalate(told, [later], STEPS, true).events.map(({ type, severity }) => `${type} ${severity}`);
  }

  it.each([
    [30, 'escalated warning'],
    [7, 'escalated breaking'],
    [0, 'passed breaking'],
  ])('comes exactly %i days before the sunset, and once', (days, event) => {
    const [dayBefore, justBefore, onTime, dayAfter] = [DAY, 1, 0, -DAY].map((ms) => noticeAt(before(days * DAY + ms)));
    expect(eventsBetween(dayBefore, justBefore)).toEqual([]);
    expect(eventsBetween(justBefore, onTime)).toEqual([event]);
    expect(eventsBetween(onTime, dayAfter)).toEqual([]);
  });

  it.each([
    [7 * DAY + 1, 'warning'],
    [7 * DAY, 'breaking'],
  ])('opens a notice %i ms before its sunset as %s', (left, severity) => {
    expect(escalate({}, [noticeAt(before(left))], STEPS, true).events).toMatchObject([{ type: 'opened', severity }]);
  });

  it.each([
    [12 * HOUR - 1, []],
    [12 * HOUR, ['moved warning']],
    [-12 * HOUR + 1, []],
    [-12 * HOUR, ['moved warning']],
  ])('of a sunset that moves by %i ms is %j', (move, events) => {
    const now = before(100 * DAY);
    expect(eventsBetween(noticeAt(now), noticeAt(now, { sunset: SUNSET + move }))).toEqual(events);
  });
});
