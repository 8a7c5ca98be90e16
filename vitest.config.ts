import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { postgresFolder } from './test/support/postgres-server.js';

const hasPostgres = Boolean(postgresFolder ?? process.env.CI);
if (!hasPostgres) console.warn('Skipping the PostgreSQL tests: there is no initdb on PATH or in /usr/lib/postgresql.');

// A file's name decides where it runs; docs/architecture.md has the table.
const E2E = 'test/**/*.e2e.test.ts';
const ONLY_POSTGRES = 'test/**/*.postgres.test.ts';
const BOTH_DATABASES = 'test/**/*.db{,.e2e}.test.ts';

const unit = {
  name: 'unit',
  include: ['test/**/*.test.ts'],
  exclude: [E2E, ONLY_POSTGRES],
  env: { TEST_WITHOUT_BUILD: 'true' },
  alias: {
    piscina: fileURLToPath(new URL('test/support/same-thread-pool.ts', import.meta.url)),
    './job-process.ts': fileURLToPath(new URL('test/support/same-process-jobs.ts', import.meta.url)),
  },
  // Loading the source again for each file would take longer than most files' tests.
  isolate: false,
};
const e2e = { name: 'e2e', include: [E2E] };
const postgres = { name: 'postgres', include: [BOTH_DATABASES, ONLY_POSTGRES], env: { TEST_DATABASE: 'postgres' } };

export default defineConfig({
  test: {
    // These end a test that hangs. They are no measure of speed, so they leave room for a busy machine.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    expect: { poll: { timeout: 30_000 } },
    projects: (hasPostgres ? [unit, e2e, postgres] : [unit, e2e]).map((test) => ({ extends: true, test })),
  },
});
