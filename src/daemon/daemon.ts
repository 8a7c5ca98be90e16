import { EventEmitter, setMaxListeners } from 'node:events';
import { type ApprovalReport, type ApprovalRequest, approve } from '../actions/approve.ts';
import { finishDecisions } from '../actions/journal.ts';
import { ProposalService } from '../actions/proposals.ts';
import { recordCalls } from '../actions/traffic.ts';
import { SharedAnalyses } from '../analysis/shared-analyses.ts';
import { Threads } from '../analysis/threads/pool.ts';
import type { CacheMiss } from '../check/cache.ts';
import { CheckLimiter } from '../check/limiter.ts';
import { closeServices, createServices } from '../check/services.ts';
import { KeyedMutex } from '../concurrency/keyed-mutex.ts';
import {
  hasMappings,
  type Instance,
  isResolved,
  mappingsOf,
  type ResolvedInstance,
  requireResolved,
  tagsOf,
} from '../config/instance.ts';
import type { Config } from '../config/load.ts';
import { findInstance } from '../config/select.ts';
import type { Call } from '../lifecycle/calls.ts';
import { InputError, NotFoundError } from '../model/errors.ts';
import type { InstanceReport } from '../model/instance.ts';
import { byCodeUnit } from '../model/json.ts';
import type { Log } from '../model/log.ts';
import type { Proposal } from '../model/mapping.ts';
import type { Deadline } from '../model/notice.ts';
import type { CheckRecord, InstanceDetail, InstanceStatus } from '../model/status.ts';
import type { Store } from '../store/store.ts';
import { redactMessage } from '../text/redaction.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { Checker } from './checker.ts';
import { ConfigReloader } from './config-reloader.ts';
import type { CheckTrigger, DaemonTasks, Dispatcher } from './dispatcher.ts';
import { dropExpired, heartbeatPauseMs, sendHeartbeat } from './maintenance.ts';
import { deadlines, reviewAllNotices, reviewNotices } from './notices.ts';
import { logFailure, type Runtime, repeat } from './runtime.ts';
import { scheduleOf } from './schedule.ts';
import { StoreAlarm } from './store-alarm.ts';
import { StoreFaults } from './store-faults.ts';
import { WorkspaceWatcher } from './workspace-watcher.ts';

const SHOWN_HISTORY = 50;
const WATCH_MS = 1000;

export interface DaemonParts {
  workspace: Workspace;

  config: Config;
  store: Store;
  log: Log;
  dispatcherFor: (runtime: Runtime, tasks: DaemonTasks) => Dispatcher;
}

/** Checks on schedule and when the workspace changes, and answers for the state of each instance. */
export class Daemon {
  readonly runtime: Runtime;
  readonly mappings: ProposalService;
  readonly analyses: SharedAnalyses;
  readonly alarm: StoreAlarm;
  readonly #watcher: WorkspaceWatcher;
  readonly #checker: Checker;
  readonly #dispatcher: Dispatcher;
  readonly #reloader: ConfigReloader;
  readonly #stop = new AbortController();
  readonly #limiter = new CheckLimiter();
  /** An instance has one check or one edit at a time. */
  readonly #perInstance = new KeyedMutex();
  readonly #awaitingReview = new Set<string>();
  #loops: Promise<void>[] = [];
  #closed: Promise<void> | undefined;

  constructor({ workspace, config, store, log, dispatcherFor }: DaemonParts) {
    const stop = this.#stop.signal;
    setMaxListeners(0, stop);
    const threads = new Threads();
    this.analyses = new SharedAnalyses(threads.analyse);
    const services = createServices(config, { workspace, threads, analyse: this.analyses.analyse, store, stop });
    this.runtime = {
      config,
      listeningUrl: '',
      store,
      log,
      stop,
      services,
      storeFaults: new StoreFaults(),
      events: new EventEmitter(),
    };
    this.alarm = new StoreAlarm(this.runtime);
    this.runtime.events.setMaxListeners(0);
    this.mappings = new ProposalService(this.runtime);
    this.#watcher = new WorkspaceWatcher(workspace);
    this.#checker = new Checker(this.runtime, this.mappings, this.#watcher);
    this.#dispatcher = dispatcherFor(this.runtime, {
      check: (id, trigger) => this.#checkInBackground(id, trigger),
      maintain: () => dropExpired(this.runtime).then(() => reviewAllNotices(this.runtime)),
      refresh: () => this.#reloader.refresh(),
    });
    this.#reloader = new ConfigReloader(this.runtime, this.#watcher, this.#dispatcher);
  }

  /** Why the workspace's current config could not be loaded. */
  get configError(): string | undefined {
    return this.#reloader.configError;
  }

  /** Why a cluster's database cannot be used now. */
  get outage(): string | undefined {
    return this.#dispatcher.fault;
  }

  /** Why checks cannot be stored. */
  get storeError(): string | undefined {
    return this.outage ?? this.runtime.storeFaults.first;
  }

  get cacheMisses(): ReadonlyMap<CacheMiss, number> {
    return this.#checker.cacheMisses;
  }

  /** Finishes the decisions that a crash of this daemon, or of a command, left half written. */
  async finishDecisions(): Promise<void> {
    for (const note of await finishDecisions(this.runtime.services)) this.runtime.log.info(note);
  }

  start(listeningUrl: string): void {
    const { runtime } = this;
    runtime.listeningUrl = listeningUrl;
    this.#loops = [
      repeat(
        runtime,
        'watching the workspace',
        () => WATCH_MS,
        () => this.#reloader.poll(),
      ),
      repeat(
        runtime,
        'watching the store',
        () => WATCH_MS,
        () => this.#watchStore(),
      ),
      // A daemon that cannot store its checks sends no heartbeat, so that the outside monitor notices.
      repeat(
        runtime,
        'the heartbeat',
        () => heartbeatPauseMs(runtime),
        async () => (this.storeError ? undefined : sendHeartbeat(runtime)),
      ),
    ];
    this.#dispatcher.start();
  }

  instance(id: string): Instance {
    const instance = findInstance(this.runtime.config.instances, id);
    if (!instance) throw new NotFoundError(`There is no target named "${id}"`);
    return instance;
  }

  statusOf(instance: Instance, lastCheck: CheckRecord | undefined): InstanceStatus {
    const settings = isResolved(instance) ? instance.settings : undefined;
    const { type, address } = settings?.source ?? { type: 'unknown', address: '' };
    const hasLogin = (settings && 'login' in settings.source) || undefined;
    return {
      id: instance.id,
      state: this.runtime.storeFaults.shownState(instance.id, lastCheck?.state),
      source: { type, address: redactMessage(address, instance.secrets), hasLogin },
      gateway: settings?.gateway?.mode,
      tags: tagsOf(instance),
      schedule: scheduleOf(instance),
      nextCheckAt: this.#reloader.scheduler.nextCheckOf(instance),
      lastCheck,
    };
  }

  async statuses(instances: readonly Instance[]): Promise<InstanceStatus[]> {
    const checks = await this.runtime.store.checks.latest(instances.map(({ id }) => id));
    return instances.map((instance) => this.statusOf(instance, checks.get(instance.id)));
  }

  async detail(instance: Instance): Promise<InstanceDetail> {
    const { store } = this.runtime;
    const [latest, history] = await Promise.all([
      store.latest(instance.id),
      store.checks.recent(instance.id, SHOWN_HISTORY),
    ]);
    const incidents = await store.incidents.unresolvedOf([instance.id]);
    const mappings = Object.entries(mappingsOf(instance)).map(([name, settings]) => ({ name, ...settings }));
    return { ...this.statusOf(instance, latest?.check), report: latest?.report, history, incidents, mappings };
  }

  check({ id }: Instance): Promise<InstanceReport> {
    return this.#perInstance.run(id, () => this.#check(id));
  }

  checkSoon(id: string): void {
    this.#reloader.suspect(id);
  }

  /** Without `expect`, what is approved is what the daemon last showed. */
  approve(instance: Instance, request: ApprovalRequest): Promise<ApprovalReport> {
    return this.thenCheck(instance, async () => {
      const { services, store } = this.runtime;
      const shown = (await store.checks.recent(instance.id, SHOWN_HISTORY)).find(
        ({ state }) => state === 'trusted' || state === 'drifted',
      );
      return approve(services, instance, { ...request, expect: request.expect ?? shown?.snapshot });
    });
  }

  /** Changes an instance's files, and brings its report up to date. The change stands even if that check fails. */
  thenCheck<T>({ id }: Instance, change: () => Promise<T>): Promise<T> {
    return this.#perInstance.run(id, async () => {
      const result = await change();
      await this.#check(id).catch(logFailure(this.runtime, `${id}: the check was not recorded`));
      return result;
    });
  }

  /** The check comes first, so that the break is on record wherever its proposal is. */
  async submit(instance: ResolvedInstance, name: string, expression: string, by: string) {
    await this.check(instance);
    const verdict = await this.mappings.submit(instance, name, expression, by);
    this.runtime.events.emit('event', { type: 'proposal', data: { target: instance.id } });
    return verdict;
  }

  /** Changes the config's files, one change at a time, and reloads them at once. */
  edit<T>(change: (workspace: Workspace) => Promise<T>): Promise<T> {
    return this.#reloader.edit(change);
  }

  /** The proposals of all instances whose id is `from` or later, in the order of those ids. A trusted instance has none. */
  async *proposals(from = ''): AsyncGenerator<Proposal> {
    const standings = await this.runtime.store.checks.standings();
    const troubled = this.runtime.config.instances
      .filter((each) => each.id >= from && hasMappings(each))
      .filter(({ id }) => standings.has(id) && standings.get(id)?.state !== 'trusted');
    for (const instance of troubled.sort((a, b) => byCodeUnit(a.id, b.id)))
      yield* await this.mappings.proposals(instance);
  }

  /** Of all instances, or of one. */
  deadlines(only?: Instance): Promise<Deadline[]> {
    return deadlines(this.runtime, only);
  }

  async ingest(instance: Instance, calls: readonly Call[]): Promise<{ calls: number; subjects: number }> {
    const { services, store } = this.runtime;
    const recorded = await recordCalls(
      requireResolved(instance),
      calls,
      await services.outlines.of(requireResolved(instance)),
      store,
    );
    this.#reviewSoon(instance);
    return recorded;
  }

  backlogSeconds(): Promise<number> {
    return this.#dispatcher.backlogSeconds();
  }

  close(): Promise<void> {
    this.#closed ??= this.#close();
    return this.#closed;
  }

  async #close(): Promise<void> {
    this.#stop.abort(new InputError('the daemon is stopping'));
    await Promise.all(this.#loops);
    await this.#reloader.close();
    await Promise.allSettled([this.#perInstance.idle(), this.#dispatcher.close()]);
    await closeServices(this.runtime.services);
  }

  async #watchStore(): Promise<void> {
    const { storeFaults, config, stop } = this.runtime;
    storeFaults.keepOnly((id) => findInstance(config.instances, id) !== undefined);
    if (storeFaults.first !== undefined && !stop.aborted) await this.alarm.raise(storeFaults.first);
    await this.finishDecisions();
  }

  /** It looks the instance up again, as the config may have been reloaded while the check was queued. */
  async #check(id: string): Promise<InstanceReport> {
    return this.#checker.checkNow(this.instance(id));
  }

  async #checkInBackground(id: string, trigger: CheckTrigger): Promise<void> {
    const current = () => findInstance(this.runtime.config.instances, id);
    const queued = current();
    if (!queued) return;
    // The instance is locked only once the limiter lets the check start. Otherwise a person's request for that instance
    // would wait behind thousands of queued accounts.
    await this.#limiter.run(queued, () =>
      this.#perInstance.run(id, async () => {
        const instance = current();
        if (instance) await this.#checker.checkInBackground(instance, trigger);
      }),
    );
  }

  #reviewSoon(instance: Instance): void {
    const { id } = instance;
    if (this.#awaitingReview.has(id)) return;
    this.#awaitingReview.add(id);
    const review = () => {
      this.#awaitingReview.delete(id);
      return reviewNotices(this.runtime, instance);
    };
    this.#perInstance.run(id, review).catch(logFailure(this.runtime, `${id}: its notices were not reviewed`));
  }
}
