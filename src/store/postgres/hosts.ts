import { sql } from 'kysely';
import type { HostSharing } from '../../net/hosts.ts';
import type { Postgres } from './database.ts';

/** Keeps all nodes to a host's limits, by the database's clock and locks. */
export const sharedHosts = ({ db, locks }: Postgres, announcePause: HostSharing['announcePause']): HostSharing => ({
  announcePause,
  async reserve(host, spacingMs) {
    const spacing = sql`${spacingMs} * interval '1 ms'`;
    const { rows } = await sql<{ wait: number }>`
      insert into host_turns values (${host}, clock_timestamp() + ${spacing})
      on conflict (host) do update set next_at = greatest(host_turns.next_at, clock_timestamp()) + ${spacing}
      returning extract(epoch from next_at - ${spacing} - clock_timestamp())::float * 1000 as wait`.execute(db);
    return rows[0]?.wait ?? 0;
  },
  inSlot: (host, slots, signal, work) =>
    locks.withAny(
      Array.from({ length: slots }, (_, slot) => `host ${host} ${slot}`),
      work,
      signal,
    ),
});
