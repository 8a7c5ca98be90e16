import { defineConfig } from 'vitest/config';
import { postgresFolder } from './test/support/postgres-server.js';

/** These run on both databases. */
const STORE_AND_MONITOR = [
  'test/store/*.test.ts',
  'test/daemon/{browsing,daemon,fleet,incidents}.test.ts',
  'test/mend/daemon.test.ts',
];

const hasPostgres = Boolean(postgresFolder ?? process.env.CI);
if (!hasPostgres) console.warn('Skipping the PostgreSQL tests: there is no initdb on PATH or in /usr/lib/postgresql.');

const onSqlite = { name: 'sqlite', include: ['test/**/*.test.ts'], exclude: ['test/cluster/**'] };
const onPostgres = {
  name: 'postgres',
  include: [...STORE_AND_MONITOR, 'test/cluster/*.test.ts'],
  env: { TEST_DATABASE: 'postgres' },
};

export default defineConfig({
  test: {
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    expect: { poll: { timeout: 30_000 } },
    projects: (hasPostgres ? [onSqlite, onPostgres] : [onSqlite]).map((test) => ({ extends: true, test })),
  },
});
