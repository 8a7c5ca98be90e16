import type { Kysely } from 'kysely';
import { getOrInsert } from '../collections/maps.ts';
import type { TrafficRecord } from '../model/notice.ts';
import type { Tables } from './tables.ts';

/** Paths with names in them, which no template explains, would otherwise grow without end. */
const MOST_RECORDS = 5000;

export async function addTraffic(
  db: Kysely<Tables>,
  instance: string,
  records: readonly TrafficRecord[],
): Promise<void> {
  for (const { subject, version, calls, lastSeenAt, lifecycle } of records) {
    const told = lifecycle ? JSON.stringify(lifecycle) : null;
    await db
      .insertInto('traffic')
      .values({ instance, subject, version, calls, last_seen_at: lastSeenAt, lifecycle: told })
      .onConflict((conflict) =>
        conflict.columns(['instance', 'subject', 'version']).doUpdateSet((row) => {
          const ifNewer = row.case().when('traffic.last_seen_at', '<=', lastSeenAt);
          return {
            calls: row('traffic.calls', '+', calls),
            last_seen_at: ifNewer.then(lastSeenAt).else(row.ref('traffic.last_seen_at')).end(),
            lifecycle:
              lifecycle === undefined
                ? undefined
                : ifNewer.then(row.val(told)).else(row.ref('traffic.lifecycle')).end(),
          };
        }),
      )
      .execute();
  }
  const newest = db
    .selectFrom('traffic')
    .select('subject')
    .where('instance', '=', instance)
    .orderBy('last_seen_at', 'desc')
    .limit(MOST_RECORDS);
  await db.deleteFrom('traffic').where('instance', '=', instance).where('subject', 'not in', newest).execute();
}

export async function readTraffic(db: Kysely<Tables>, only: string | undefined): Promise<Map<string, TrafficRecord[]>> {
  const all = db.selectFrom('traffic').selectAll().orderBy('subject').orderBy('version');
  const byInstance = new Map<string, TrafficRecord[]>();
  for (const { instance, last_seen_at: lastSeenAt, lifecycle, ...row } of await (only === undefined
    ? all
    : all.where('instance', '=', only)
  ).execute()) {
    getOrInsert(byInstance, instance, () => []).push({
      ...row,
      lastSeenAt,
      lifecycle: lifecycle === null ? null : JSON.parse(lifecycle),
    });
  }
  return byInstance;
}
