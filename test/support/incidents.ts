export const NOW = new Date('2030-01-10T12:00:00Z');
export const hoursAgo = (hours) => new Date(NOW.getTime() - hours * 3_600_000).toISOString();
export const SETTINGS = { failures: 3, recoveries: 2, remindHours: 24, reminders: 2 };

/** A cause is written `id:severity`, as incidents store it. */
export function findingOf(cause) {
  const [id, severity] = cause.split(':');
  return { id, severity, message: `${id} changed`, subjects: [] };
}

export const reportWith = (causes = [], more = {}) => ({
  id: 'crm',
  state: causes.length > 0 ? 'drifted' : 'trusted',
  snapshot: 'v1-now',
  baseline: { hash: 'v1-base' },
  findings: causes.map(findingOf),
  ignored: [],
  notes: [],
  notices: [],
  mappings: [],
  ...more,
});

export const DOWN = reportWith([], { state: 'unreachable', error: 'it answered 503' });

export const incident = (more = {}) => ({
  id: 'old',
  target: 'crm',
  kind: 'drift',
  state: 'open',
  severity: 'warning',
  group: 'old',
  tags: [],
  causes: ['a:warning'],
  baseline: 'v1-base',
  snapshots: {},
  openedAt: hoursAgo(1),
  alertedAt: hoursAgo(1),
  reminders: 0,
  ...more,
});

export const brokenMapping = (name) => ({ name, status: 'repaired', breaks: [{ path: 'total' }] });
export const causeOfBroken = (name) => `mapping ${name} total:breaking`;

export function clock() {
  let count = 0;
  return { now: NOW, newId: () => `id${++count}` };
}
