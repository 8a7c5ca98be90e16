import { afterAll } from 'vitest';
import { startPostgres } from './postgres-server.js';

/** The project `postgres` runs the store's and the monitor's tests a second time, with this set. */
export const isOnPostgres = process.env.TEST_DATABASE === 'postgres';

let server;
afterAll(async () => (await server)?.remove());

/** Each test file that asks gets a server of its own. */
export const postgres = () => (server ??= startPostgres('-c fsync=off'));

/** The variables of a new, empty cluster. */
export const newCluster = async () => ({
  DRIFTMEND_DATABASE_URL: await (await postgres()).newDatabase(),
  DRIFTMEND_KEY: Buffer.alloc(32, 7).toString('base64'),
});
