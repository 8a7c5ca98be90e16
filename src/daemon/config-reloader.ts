import { safeMessage } from '../check/capture-session.ts';
import { Turns } from '../concurrency/keyed-mutex.ts';
import { type Instance, loadConfig } from '../config/load.ts';
import { findInstance } from '../config/select.ts';
import { UnavailableError } from '../model/errors.ts';
import { isShared, reopenWorkspace, type Workspace } from '../workspace/workspace.ts';
import { resolveOrphans } from './decisions.ts';
import type { Dispatch } from './dispatcher.ts';
import { Listeners } from './listeners.ts';
import type { Runtime } from './runtime.ts';
import { Scheduler } from './schedule.ts';
import type { Watcher } from './workspace-watcher.ts';

/** Looking at a large workspace takes no more than one part in this many of the daemon's time. */
const REST_PER_LOOK = 40;
const LONGEST_REST_MS = 5000;

/** Keeps the daemon's config, schedules and sessions in step with the workspace, and asks for the checks that changes call for. */
export class Follower {
  readonly scheduler: Scheduler;
  /** Why the workspace as it is now was not taken over. */
  configError: string | undefined;
  readonly #runtime: Runtime;
  readonly #watcher: Watcher;
  readonly #dispatch: Dispatch;
  readonly #listeners: Listeners;
  readonly #turns = new Turns();
  /** Each stays until its check has been asked for, so that an outage loses none. */
  readonly #waiting = { changed: new Set<string>(), suspect: new Set<string>() };
  #configStamp: { seen?: string; loaded?: string } = {};
  #hasCaughtUp = false;
  #nextLookAt = 0;

  constructor(runtime: Runtime, watcher: Watcher, dispatch: Dispatch) {
    this.scheduler = new Scheduler((tick) => dispatch.tick(tick));
    this.#runtime = runtime;
    this.#watcher = watcher;
    this.#dispatch = dispatch;
    this.#listeners = new Listeners(runtime, (id) => this.suspect(id));
  }

  /** The next poll asks for the check, so a flood of signs is one check a second at most. */
  suspect(id: string): void {
    this.#waiting.suspect.add(id);
  }

  poll(): Promise<void> {
    return this.#turns.run('', async () => {
      if (performance.now() >= this.#nextLookAt) await this.#look(false);
      await this.#askForChecks();
    });
  }

  /** Takes over the workspace as it is, where its change is known to be whole. */
  refresh(): Promise<void> {
    return this.#turns.run('', async () => {
      await this.#look(true);
      await this.#askForChecks();
    });
  }

  /** Changes the config's files, one change at a time, and takes them over at once. */
  edit<T>(change: (workspace: Workspace) => Promise<T>): Promise<T> {
    const { store, equipment } = this.#runtime;
    const takeOver = () => this.#turns.run('', async () => this.#reload(await this.#watcher.configStamp()));
    return store.exclusively('config', async () => {
      // The word of another node's edit may still be on its way.
      if (isShared(equipment.workspace)) await this.refresh();
      const result = await change(await reopenWorkspace(equipment.workspace));
      await takeOver();
      this.#nextLookAt = 0;
      return result;
    });
  }

  async close(): Promise<void> {
    await this.#turns.idle();
    await Promise.all([this.scheduler.plan([]), this.#listeners.plan([])]);
  }

  async #look(isWhole: boolean): Promise<void> {
    this.#runtime.stop.throwIfAborted();
    const started = performance.now();
    const [stamp, { seen, loaded }] = [await this.#watcher.configStamp(), this.#configStamp];
    const restMs = (performance.now() - started) * REST_PER_LOOK;
    this.#configStamp.seen = stamp;
    // An editor may save in two steps, and half a file can be a valid config; so a change must hold still first.
    if (stamp !== loaded && (isWhole || loaded === undefined || stamp === seen)) await this.#reload(stamp);
    const { instances } = this.#runtime.config;
    const { changed, touched } = await this.#watcher.look(instances);
    if (this.#hasCaughtUp) {
      for (const { id } of changed) {
        this.#waiting.changed.add(id);
        this.#runtime.events.emit('changed', id);
      }
      for (const { id } of touched) this.suspect(id);
    } else {
      const stamps = new Map(instances.map((instance) => [instance, this.#watcher.stampOf(instance)]));
      await this.#dispatch.catchUp(stamps, this.scheduler.catchUp());
      this.#hasCaughtUp = true;
    }
    this.#nextLookAt = stamp === this.#configStamp.loaded ? started + Math.min(restMs, LONGEST_REST_MS) : 0;
  }

  async #askForChecks(): Promise<void> {
    for (const cause of ['changed', 'suspect'] as const) {
      const ids = this.#waiting[cause];
      if (ids.size === 0) continue;
      this.#waiting[cause] = new Set();
      const known = [...ids].flatMap((id): Instance | [] => findInstance(this.#runtime.config.instances, id) ?? []);
      await this.#dispatch.ask(known, cause).catch((error: unknown) => {
        for (const id of ids) this.#waiting[cause].add(id);
        throw error;
      });
    }
  }

  /** The config is replaced whole or not at all. */
  async #reload(stamp: string): Promise<void> {
    const runtime = this.#runtime;
    const { log, equipment, events } = runtime;
    try {
      runtime.config = await loadConfig(await reopenWorkspace(equipment.workspace));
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
    equipment.http.hosts.configure(hosts);
    await this.scheduler.plan(instances);
    await this.#listeners.plan(instances);
    this.#configStamp.loaded = stamp;
    events.emit('event', { type: 'config', data: { error: this.configError } });
    await resolveOrphans(runtime, async () => !this.configError && stamp === (await this.#watcher.configStamp()));
  }
}
