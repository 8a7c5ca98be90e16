import type pg from 'pg';
import { InputError } from '../../model/errors.ts';
import type { Connections } from './connections.ts';

const ROUNDS = 3;

/**
 * Refuses a pooler that lends a server's session for one transaction only: settings, locks and notifications would be lost
 * without an error. It shows in two clients that get one backend, or one that gets two.
 */
export async function refuseTransactionPooler(connections: Connections): Promise<void> {
  const backendOf = async (client: pg.Client) =>
    (await connections.query<{ pid: number }>(client, 'select pg_backend_pid() as pid')).rows[0]?.pid;
  const one = await connections.session();
  const clients = [one];
  try {
    const own = await backendOf(one);
    // A pooler greets its clients with a process id of its own making.
    if ('processID' in one && one.processID === own) return;
    const other = await connections.session();
    clients.push(other);
    for (let round = 0; round < ROUNDS; round += 1) {
      await connections.query(other, 'begin');
      if ((await backendOf(other)) === own || (await backendOf(one)) !== own)
        throw new InputError(
          `${connections.name} is behind a pooler in transaction mode, which loses driftmend's locks and notifications. Connect directly, or use a pool in session mode`,
        );
      await connections.query(other, 'commit');
    }
  } finally {
    await Promise.allSettled(clients.map((client) => client.end()));
  }
}
