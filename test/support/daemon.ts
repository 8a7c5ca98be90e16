import { onTestFinished, vi } from 'vitest';
import { approve } from '../../src/actions/approve.ts';
import { loadConfig } from '../../src/config/load.ts';
import { Daemon } from '../../src/daemon/daemon.ts';
import { makeDataFolder } from '../../src/store/data-folder.ts';
import { openSqliteStore } from '../../src/store/sqlite.ts';
import { openWorkspace } from '../../src/workspace/workspace.ts';
import { temporaryFolder } from './folder.ts';

/** Sets the date for the rest of the test. Timers stay real. */
export function setDate(time) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) });
  onTestFinished(() => void vi.useRealTimers());
}

/**
 * A daemon on SQLite in the test's own process, with every target approved. It has no timers: `scheduledCheck` makes the
 * check that a schedule would, and `refresh` reloads the workspace. Alerts stay in the outbox.
 */
export async function daemonInProcess(files) {
  const place = temporaryFolder(files);
  const opened = await openWorkspace(place.folder, {});
  await makeDataFolder(opened.dataFolder);
  const store = await openSqliteStore(opened.dataFolder);
  let daemonTasks;
  const dispatcherFor = (_, given) => {
    daemonTasks = given;
    return { tick() {}, catchUp: async () => {}, request: async () => {}, close: async () => {} };
  };
  const daemon = new Daemon({
    workspace: opened,

    config: await loadConfig(opened),
    store,
    log: { info() {}, error() {} },
    dispatcherFor,
  });
  onTestFinished(async () => {
    await daemon.close();
    await store.close();
  });
  const { services, config } = daemon.runtime;
  for (const instance of config.instances) {
    const { error } = await approve(services, instance, { by: 'tester' });
    if (error) throw new Error(error);
  }
  await daemonTasks.refresh();
  return {
    daemon,
    store,
    services,
    place,
    refresh: () => daemonTasks.refresh(),
    scheduledCheck: async (id = 'vendor', trigger = 'due') => {
      await daemonTasks.check(id, trigger);
      await store.unchangedChecks.idle();
      return (await store.latest(id)).report;
    },
    /** The types of all alerts so far, oldest first. */
    raised: async () => (await store.deliveries.list({ limit: 100 })).items.map(({ alert }) => alert.type).toReversed(),
  };
}
