import { EventEmitter, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Call } from '../../lifecycle/calls.ts';
import { InputError, NotFoundError } from '../../model/errors.ts';
import type { InstanceReport } from '../../model/instance.ts';
import { byCodeUnit } from '../../model/json.ts';
import type { Proposal } from '../../model/mapping.ts';
import type { Deadline } from '../../model/notice.ts';
import type { CheckRecord, InstanceDetail, InstanceStatus } from '../../model/status.ts';
import { Turns } from '../../model/turns.ts';
import type { Store } from '../../store/store.ts';
import { redactMessage } from '../../text/secrets.ts';
import { reopenWorkspace, type Workspace } from '../../workspace/workspace.ts';
import { type ApprovalReport, type ApprovalRequest, approve } from '../approve.ts';
import { type Ready, ready, safeMessage } from '../capture.ts';
import { type Config, type Instance, loadConfig } from '../config/load.ts';
import { findInstance } from '../config/select.ts';
import { closeEquipment, equip } from '../equipment.ts';
import { Lanes } from '../lanes.ts';
import type { Log } from '../log.ts';
import { MappingDesk } from '../mend/desk.ts';
import { Monitor } from '../monitor.ts';
import { deadlinesOf } from '../notices/deadlines.ts';
import { noticesOf } from '../notices/gather.ts';
import { recordCalls } from '../traffic.ts';
import { Checker } from './checker.ts';
import { resolveOrphans } from './decisions.ts';
import { Listeners } from './listeners.ts';
import { Outbox } from './outbox.ts';
import { type Runtime, tagsOf } from './runtime.ts';
import { Scheduler, scheduleOf } from './schedule.ts';
import { Stamps } from './stamps.ts';
import { beat, beatPauseMs, dropExpired } from './upkeep.ts';

const SHOWN_HISTORY = 50;
const WATCH_MS = 1000;
/** Deadlines come nearer between checks too, however seldom those are. */
const REVIEW_MS = 15 * 60_000;

/** Checks on schedule and when the workspace changes, and answers for the state of each instance. */
export class Daemon {
  readonly runtime: Runtime;
  readonly mappings: MappingDesk;
  /** Why the workspace as it is now was not taken over. */
  configError: string | undefined;
  /** Why the last check could not be stored. */
  storeError: string | undefined;
  readonly #checker: Checker;
  readonly #outbox: Outbox;
  readonly #listeners: Listeners;
  readonly #scheduler = new Scheduler((id) => this.#checkIfIdle(id));
  readonly #stop = new AbortController();
  readonly #lanes = new Lanes();
  /** An instance does one thing at a time. */
  readonly #turns = new Turns();
  readonly #edits = new Turns();
  readonly #stamps = new Map<string, string>();
  #configStamp: { seen?: string; loaded?: string } = {};
  #loops: Promise<void>[] = [];

  constructor(workspace: Workspace, config: Config, store: Store, log: Log) {
    const stop = this.#stop.signal;
    setMaxListeners(0, stop);
    const equipment = equip(workspace, config, store, stop);
    const monitor = new Monitor({ ...equipment, analyse: equipment.threads.analyse, store });
    this.runtime = {
      config,
      baseUrl: '',
      store,
      log,
      stop,
      equipment,
      monitor,
      events: new EventEmitter(),
      incidentTurns: new Turns(),
    };
    this.runtime.events.setMaxListeners(0);
    this.mappings = new MappingDesk(this.runtime);
    this.#checker = new Checker(this.runtime, this.mappings);
    this.#outbox = new Outbox(this.runtime);
    this.#listeners = new Listeners(this.runtime, (id) => this.checkSoon(id));
  }

  /** The first look at the workspace checks every instance once, which makes up for any downtime. */
  start(listeningUrl: string): void {
    const { runtime } = this;
    runtime.baseUrl = (runtime.config.server.url ?? listeningUrl).replace(/\/$/, '');
    this.#outbox.start();
    this.#loops = [
      this.#repeat(
        'watching the workspace',
        () => WATCH_MS,
        () => this.#watch(),
      ),
      this.#repeat(
        'upkeep',
        () => REVIEW_MS,
        () => this.#upkeep(),
      ),
      // A daemon that cannot store its checks is not well, so its watcher must notice.
      this.#repeat(
        'the heartbeat',
        () => beatPauseMs(runtime),
        async () => (this.storeError ? undefined : beat(runtime)),
      ),
    ];
  }

  instance(id: string): Instance {
    const instance = findInstance(this.runtime.config.instances, id);
    if (!instance) throw new NotFoundError(`There is no target named "${id}"`);
    return instance;
  }

  statusOf(instance: Instance, lastCheck: CheckRecord | undefined): InstanceStatus {
    const gateway = 'settings' in instance ? instance.settings.gateway?.mode : undefined;
    const hasLogin = ('settings' in instance && 'login' in instance.settings.source) || undefined;
    const { type, address } = 'settings' in instance ? instance.settings.source : { type: 'unknown', address: '' };
    return {
      id: instance.id,
      state: lastCheck?.state,
      source: { type, address: redactMessage(address, instance.secrets), hasLogin },
      gateway,
      tags: tagsOf(instance),
      schedule: scheduleOf(instance),
      nextCheckAt: this.#scheduler.nextCheckOf(instance),
      lastCheck,
    };
  }

  async statuses(): Promise<InstanceStatus[]> {
    const checks = await this.runtime.store.checks.latest();
    return this.runtime.config.instances.map((instance) => this.statusOf(instance, checks.get(instance.id)));
  }

  async detail(instance: Instance): Promise<InstanceDetail> {
    const { store } = this.runtime;
    const [latest, history] = await Promise.all([
      store.latest(instance.id),
      store.checks.recent(instance.id, SHOWN_HISTORY),
    ]);
    const incidents = await store.incidents.unresolvedOf([instance.id]);
    return { ...this.statusOf(instance, latest?.check), report: latest?.report, history, incidents };
  }

  check({ id }: Instance): Promise<InstanceReport> {
    return this.#turns.run(id, () => this.#check(id));
  }

  /** The next look at the workspace makes the check, so a flood of requests is one check a second at most. */
  checkSoon(id: string): void {
    this.#stamps.delete(id);
  }

  /** Without `expect`, what is approved is what the daemon last showed. */
  approve(instance: Instance, request: ApprovalRequest): Promise<ApprovalReport> {
    return this.thenCheck(instance, async () => {
      const { monitor, store } = this.runtime;
      const shown = (await store.checks.recent(instance.id, SHOWN_HISTORY)).find(
        ({ state }) => state === 'trusted' || state === 'drifted',
      );
      return approve(monitor, instance, { ...request, expect: request.expect ?? shown?.snapshot });
    });
  }

  /** Changes an instance's files, and brings its report up to date. The change stands even if that check fails. */
  thenCheck<T>({ id }: Instance, change: () => Promise<T>): Promise<T> {
    return this.#turns.run(id, async () => {
      const result = await change();
      await this.#check(id).catch(this.#logFailure(`${id}: the check was not recorded`));
      return result;
    });
  }

  /** The check comes first, so that the break is on record wherever its proposal is. */
  async submit(instance: Ready, name: string, expression: string, by: string) {
    await this.check(instance);
    const verdict = await this.mappings.submit(instance, name, expression, by);
    this.runtime.events.emit('event', { type: 'proposal', data: { target: instance.id } });
    return verdict;
  }

  /** Changes the config's files, one change at a time, and takes them over at once. */
  edit<T>(change: (workspace: Workspace) => Promise<T>): Promise<T> {
    return this.#edits.run('', async () => {
      const result = await change(await reopenWorkspace(this.runtime.equipment.workspace));
      await this.#reload();
      return result;
    });
  }

  /** In the order of their instances' ids, from one on. An instance whose last check was clean has none. */
  async *proposals(from = ''): AsyncGenerator<Proposal> {
    const standings = await this.runtime.store.checks.standings();
    const troubled = this.runtime.config.instances
      .filter((each) => each.id >= from && 'settings' in each && Object.keys(each.settings.mappings).length > 0)
      .filter(({ id }) => standings.has(id) && standings.get(id)?.state !== 'trusted');
    for (const instance of troubled.sort((a, b) => byCodeUnit(a.id, b.id)))
      yield* await this.mappings.proposals(instance);
  }

  /** Of all instances, or of one. */
  async deadlines(only?: Instance): Promise<Deadline[]> {
    const { store, config } = this.runtime;
    const [books, traffic, now] = [await store.noticeBooks(only?.id), await store.traffic(only?.id), new Date()];
    return deadlinesOf(
      (only ? [only] : config.instances).map((instance) => ({
        id: instance.id,
        mappings: 'settings' in instance ? instance.settings.mappings : {},
        notices: noticesOf(instance, books.get(instance.id), traffic.get(instance.id) ?? [], now),
      })),
    );
  }

  async ingest(instance: Instance, calls: readonly Call[]): Promise<{ calls: number; subjects: number }> {
    const { monitor, store } = this.runtime;
    const recorded = await recordCalls(ready(instance), calls, await monitor.outlines.of(ready(instance)), store);
    this.#reviewSoon(instance);
    return recorded;
  }

  async close(): Promise<void> {
    this.#stop.abort(new InputError('the daemon is stopping'));
    await Promise.all(this.#loops);
    await Promise.all([this.#scheduler.close(), this.#listeners.plan([])]);
    await Promise.allSettled([this.#turns.idle(), this.#outbox.close()]);
    await closeEquipment(this.runtime.equipment);
  }

  #logFailure(what: string) {
    return (error: unknown) => {
      if (!this.#stop.signal.aborted) this.runtime.log.error(`${what}: ${safeMessage(error, { secrets: [] })}`);
    };
  }

  async #repeat(what: string, pauseMs: () => number, work: () => Promise<void>): Promise<void> {
    const { signal } = this.#stop;
    while (!signal.aborted) {
      await work().catch(this.#logFailure(`${what} failed`));
      await sleep(pauseMs(), undefined, { signal }).catch(() => {});
    }
  }

  async #upkeep(): Promise<void> {
    await dropExpired(this.runtime);
    if (this.#stamps.size > 0) for (const instance of this.runtime.config.instances) this.#reviewSoon(instance);
  }

  /** The config is replaced whole or not at all. */
  async #reload(): Promise<void> {
    const { runtime } = this;
    const { log, equipment, events } = runtime;
    this.#configStamp.loaded = await new Stamps(equipment.workspace).ofConfig();
    try {
      runtime.config = await loadConfig(await reopenWorkspace(equipment.workspace));
      this.configError = undefined;
    } catch (error) {
      this.configError = safeMessage(error, { secrets: [] });
      log.error(`the workspace has changed, and its last good config stays in use: ${this.configError}`);
    }
    for (const channel of this.configError ? [] : runtime.config.channels)
      if ('problem' in channel) log.error(`alerts to ${channel.id} are held back: ${channel.problem}`);
    const { heartbeat } = runtime.config;
    if (heartbeat && 'problem' in heartbeat) log.error(`there is no heartbeat: ${heartbeat.problem}`);
    await this.#scheduler.plan(runtime.config.instances);
    await this.#listeners.plan(runtime.config.instances);
    await resolveOrphans(runtime);
    events.emit('event', { type: 'config', data: { error: this.configError } });
  }

  async #watch(): Promise<void> {
    const stamps = new Stamps(this.runtime.equipment.workspace);
    const [stamp, { seen, loaded }] = [await stamps.ofConfig(), this.#configStamp];
    this.#configStamp.seen = stamp;
    // An editor may save in two steps, and half a file can be a valid config; so a change must hold still first.
    if (loaded === undefined || (stamp !== loaded && stamp === seen)) await this.#edits.run('', () => this.#reload());
    for (const instance of this.runtime.config.instances) {
      if ((await stamps.ofInstance(instance)) !== this.#stamps.get(instance.id)) this.#checkIfIdle(instance.id);
    }
  }

  #checkIfIdle(id: string): void {
    const instance = findInstance(this.runtime.config.instances, id);
    if (!instance || this.#turns.isBusy(id)) return;
    this.#turns
      .run(id, () => this.#lanes.run(instance, () => this.#check(id)))
      .catch(this.#logFailure(`${id}: the check was not recorded`));
  }

  /** By id, as the config may have changed while the check waited for its turn. */
  async #check(id: string): Promise<InstanceReport> {
    const instance = this.instance(id);
    this.#stamps.set(id, await new Stamps(this.runtime.equipment.workspace).ofInstance(instance));
    try {
      const report = await this.#checker.check(instance);
      this.storeError = undefined;
      return report;
    } catch (error) {
      this.storeError = safeMessage(error, instance);
      throw error;
    }
  }

  /** A check that is under way reviews the notices itself. */
  #reviewSoon(instance: Instance): void {
    if (this.#turns.isBusy(instance.id)) return;
    this.#turns
      .run(instance.id, () => this.#checker.reviewNotices(instance))
      .catch(this.#logFailure(`${instance.id}: its notices were not reviewed`));
  }
}
