import { KeyedMutex } from '../concurrency/keyed-mutex.ts';
import type { Instance } from '../config/instance.ts';
import { loadConfig } from '../config/load.ts';
import { findInstance } from '../config/select.ts';
import { UnavailableError } from '../model/errors.ts';
import { safeMessage } from '../text/safe-message.ts';
import { isShared, reopenWorkspace, type Workspace } from '../workspace/workspace.ts';
import { resolveOrphans } from './decisions.ts';
import type { Dispatcher } from './dispatcher.ts';
import { Listeners } from './listeners.ts';
import type { Runtime } from './runtime.ts';
import { Scheduler } from './schedule.ts';
import type { WorkspaceWatcher } from './workspace-watcher.ts';

/** After each scan of the workspace, the next waits this many times as long as it took, so that a large one costs little. */
const PAUSE_PER_SCAN = 40;
const LONGEST_PAUSE_MS = 5000;

/** Keeps the daemon's config, schedules and sessions in step with the workspace, and asks for the checks that changes call for. */
export class ConfigReloader {
  readonly scheduler: Scheduler;
  /** Why the workspace's current config could not be loaded. */
  configError: string | undefined;
  readonly #runtime: Runtime;
  readonly #watcher: WorkspaceWatcher;
  readonly #dispatcher: Dispatcher;
  readonly #listeners: Listeners;
  readonly #mutex = new KeyedMutex();
  /** The instances that need a check. One stays here until the dispatcher has taken it, so that an outage loses none. */
  readonly #waiting = { changed: new Set<string>(), suspect: new Set<string>() };
  #configStamp: { seen?: string; loaded?: string } = {};
  #hasCaughtUp = false;
  #nextScanAt = 0;

  constructor(runtime: Runtime, watcher: WorkspaceWatcher, dispatcher: Dispatcher) {
    this.scheduler = new Scheduler((tick) => dispatcher.tick(tick));
    this.#runtime = runtime;
    this.#watcher = watcher;
    this.#dispatcher = dispatcher;
    this.#listeners = new Listeners(runtime, (id) => this.suspect(id));
  }

  /** The check is requested at the next poll, so a flood of change notifications costs one check a second at most. */
  suspect(id: string): void {
    this.#waiting.suspect.add(id);
  }

  poll(): Promise<void> {
    return this.#mutex.run('', async () => {
      if (performance.now() >= this.#nextScanAt) await this.#scan(false);
      await this.#requestChecks();
    });
  }

  /** Reloads without waiting for the files to settle, for a change that is known to be complete. */
  refresh(): Promise<void> {
    return this.#mutex.run('', async () => {
      await this.#scan(true);
      await this.#requestChecks();
    });
  }

  /** Changes the config's files, one change at a time, and reloads them at once. */
  edit<T>(change: (workspace: Workspace) => Promise<T>): Promise<T> {
    const { store, services } = this.#runtime;
    const reload = () => this.#mutex.run('', async () => this.#reload(await this.#watcher.configStamp()));
    return store.exclusively('config', async () => {
      // Another node may have made an edit whose notification has not arrived yet.
      if (isShared(services.workspace)) await this.refresh();
      const result = await change(await reopenWorkspace(services.workspace));
      await reload();
      this.#nextScanAt = 0;
      return result;
    });
  }

  async close(): Promise<void> {
    await this.#mutex.idle();
    this.scheduler.plan([]);
    await this.#listeners.plan([]);
  }

  async #scan(isComplete: boolean): Promise<void> {
    this.#runtime.stop.throwIfAborted();
    const started = performance.now();
    const stamp = await this.#watcher.configStamp();
    const pauseMs = Math.min((performance.now() - started) * PAUSE_PER_SCAN, LONGEST_PAUSE_MS);
    const { seen, loaded } = this.#configStamp;
    this.#configStamp.seen = stamp;
    // An editor may save in two steps, and half a file can be a valid config. So a change must be seen by two scans first.
    const hasSettled = isComplete || loaded === undefined || stamp === seen;
    if (stamp !== loaded && hasSettled) await this.#reload(stamp);
    const { instances } = this.#runtime.config;
    const { changed, withChangedSource } = await this.#watcher.scan(instances);
    if (this.#hasCaughtUp) {
      for (const { id } of changed) {
        this.#waiting.changed.add(id);
        this.#runtime.events.emit('changed', id);
      }
      for (const { id } of withChangedSource) this.suspect(id);
    } else {
      const stamps = new Map(instances.map((instance) => [instance, this.#watcher.stampOf(instance)]));
      await this.#dispatcher.catchUp(stamps, this.scheduler.catchUp());
      this.#hasCaughtUp = true;
    }
    this.#nextScanAt = stamp === this.#configStamp.loaded ? started + pauseMs : 0;
  }

  async #requestChecks(): Promise<void> {
    for (const trigger of ['changed', 'suspect'] as const) {
      const ids = this.#waiting[trigger];
      if (ids.size === 0) continue;
      this.#waiting[trigger] = new Set();
      const known = [...ids].flatMap((id): Instance | [] => findInstance(this.#runtime.config.instances, id) ?? []);
      await this.#dispatcher.request(known, trigger).catch((error: unknown) => {
        for (const id of ids) this.#waiting[trigger].add(id);
        throw error;
      });
    }
  }

  /** The config is replaced whole or not at all. */
  async #reload(stamp: string): Promise<void> {
    const runtime = this.#runtime;
    const { log, services, events } = runtime;
    try {
      runtime.config = await loadConfig(await reopenWorkspace(services.workspace));
      this.configError = undefined;
    } catch (error) {
      if (error instanceof UnavailableError) throw error;
      this.configError = safeMessage(error, { secrets: [] });
      log.error(`the workspace has changed, and its last good config stays in use: ${this.configError}`);
    }
    const { channels, heartbeat, instances, hosts } = runtime.config;
    for (const channel of this.configError ? [] : channels)
      if ('problem' in channel) log.error(`alerts to ${channel.id} are held back: ${channel.problem}`);
    if (heartbeat && 'problem' in heartbeat) log.error(`there is no heartbeat: ${heartbeat.problem}`);
    services.http.hosts.configure(hosts);
    this.scheduler.plan(instances);
    await this.#listeners.plan(instances);
    this.#configStamp.loaded = stamp;
    events.emit('event', { type: 'config', data: { error: this.configError } });
    await resolveOrphans(runtime, async () => !this.configError && stamp === (await this.#watcher.configStamp()));
  }
}
