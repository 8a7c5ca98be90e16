import type { Kysely } from 'kysely';
import type { Tables } from './tables.ts';

/**
 * Drops what ended before a time. An instance's last check stays, as do undelivered alerts, unresolved incidents,
 * and every snapshot that one of those names. Samples and proposals are secrets, which are never dropped here.
 */
export async function dropBefore(db: Kysely<Tables>, time: string): Promise<void> {
  await db
    .deleteFrom('checks')
    .where('checked_at', '<', time)
    .where((row) =>
      row.not(
        row.exists(
          row
            .selectFrom('instances')
            .select('last_check')
            .whereRef('instances.id', '=', 'checks.instance')
            .whereRef('last_check', '=', 'checks.id'),
        ),
      ),
    )
    .execute();
  await db.deleteFrom('outbox').where('settled_at', '<', time).execute();
  await db.deleteFrom('incidents').where('resolved_at', '<', time).execute();
  const incidents = (await db.selectFrom('incidents').select('body').execute()).map(({ body }) => body).join();
  const named = (column: 'snapshot' | 'baseline') =>
    db.selectFrom('checks').select(column).distinct().where(column, 'is not', null).$castTo<{ hash: string }>();
  const unnamed = await db
    .selectFrom('snapshots')
    .select('hash')
    .where('hash', 'not in', named('snapshot'))
    .where('hash', 'not in', named('baseline'))
    .execute();
  for (const { hash } of unnamed)
    if (!incidents.includes(hash)) await db.deleteFrom('snapshots').where('hash', '=', hash).execute();
}
