import { EventEmitter, setMaxListeners } from 'node:events';
import { type ApprovalReport, type ApprovalRequest, approve } from '../actions/approve.ts';
import { MappingDesk } from '../actions/proposals.ts';
import { recordCalls } from '../actions/traffic.ts';
import { SharedAnalyses } from '../analysis/shared-analyses.ts';
import { type Ready, ready } from '../check/capture-session.ts';
import { Monitor } from '../check/check.ts';
import { Lanes } from '../check/limiter.ts';
import { closeEquipment, equip } from '../check/services.ts';
import { Turns } from '../concurrency/keyed-mutex.ts';
import type { Config, Instance } from '../config/load.ts';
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
import { redactMessage } from '../text/secrets.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { Checker } from './checker.ts';
import { Follower } from './config-reloader.ts';
import type { Cause, Dispatch, Work } from './dispatcher.ts';
import { beat, beatPauseMs, dropExpired } from './maintenance.ts';
import { deadlines, reviewAllNotices, reviewNotices } from './notices.ts';
import { logFailure, type Runtime, repeat, tagsOf } from './runtime.ts';
import { scheduleOf } from './schedule.ts';
import { Watcher } from './workspace-watcher.ts';

const SHOWN_HISTORY = 50;
const WATCH_MS = 1000;

export interface DaemonParts {
  workspace: Workspace;
  config: Config;
  store: Store;
  log: Log;
  dispatchFor: (runtime: Runtime, work: Work) => Dispatch;
}

/** Checks on schedule and when the workspace changes, and answers for the state of each instance. */
export class Daemon {
  readonly runtime: Runtime;
  readonly mappings: MappingDesk;
  readonly analyses: SharedAnalyses;
  readonly #watcher: Watcher;
  readonly #checker: Checker;
  readonly #dispatch: Dispatch;
  readonly #follower: Follower;
  readonly #stop = new AbortController();
  readonly #lanes = new Lanes();
  /** An instance does one thing at a time. */
  readonly #turns = new Turns();
  readonly #awaitingReview = new Set<string>();
  #loops: Promise<void>[] = [];
  #closed: Promise<void> | undefined;

  constructor({ workspace, config, store, log, dispatchFor }: DaemonParts) {
    const stop = this.#stop.signal;
    setMaxListeners(0, stop);
    const equipment = equip(workspace, config, store, stop);
    this.analyses = new SharedAnalyses(equipment.threads.analyse);
    const monitor = new Monitor({ ...equipment, analyse: this.analyses.analyse, store });
    this.runtime = { config, listeningUrl: '', store, log, stop, equipment, monitor, events: new EventEmitter() };
    this.runtime.events.setMaxListeners(0);
    this.mappings = new MappingDesk(this.runtime);
    this.#watcher = new Watcher(workspace);
    this.#checker = new Checker(this.runtime, this.mappings, this.#watcher);
    this.#dispatch = dispatchFor(this.runtime, {
      check: (id, cause) => this.#checkFor(id, cause),
      upkeep: () => dropExpired(this.runtime).then(() => reviewAllNotices(this.runtime)),
      refresh: () => this.#follower.refresh(),
    });
    this.#follower = new Follower(this.runtime, this.#watcher, this.#dispatch);
  }

  /** Why the workspace as it is now was not taken over. */
  get configError(): string | undefined {
    return this.#follower.configError;
  }

  /** Why a cluster's database cannot be used now. */
  get outage(): string | undefined {
    return this.#dispatch.fault;
  }

  /** Why checks cannot be stored. */
  get storeError(): string | undefined {
    return this.outage ?? this.#checker.storeError;
  }

  start(listeningUrl: string): void {
    const { runtime } = this;
    runtime.listeningUrl = listeningUrl;
    this.#loops = [
      repeat(
        runtime,
        'watching the workspace',
        () => WATCH_MS,
        () => this.#follower.poll(),
      ),
      // A daemon that cannot store its checks is not well, so its watcher must notice.
      repeat(
        runtime,
        'the heartbeat',
        () => beatPauseMs(runtime),
        async () => (this.storeError ? undefined : beat(runtime)),
      ),
    ];
    this.#dispatch.start();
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
      nextCheckAt: this.#follower.scheduler.nextCheckOf(instance),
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
    return { ...this.statusOf(instance, latest?.check), report: latest?.report, history, incidents };
  }

  check({ id }: Instance): Promise<InstanceReport> {
    return this.#turns.run(id, () => this.#check(id));
  }

  checkSoon(id: string): void {
    this.#follower.suspect(id);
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
      await this.#check(id).catch(logFailure(this.runtime, `${id}: the check was not recorded`));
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
    return this.#follower.edit(change);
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
  deadlines(only?: Instance): Promise<Deadline[]> {
    return deadlines(this.runtime, only);
  }

  async ingest(instance: Instance, calls: readonly Call[]): Promise<{ calls: number; subjects: number }> {
    const { monitor, store } = this.runtime;
    const recorded = await recordCalls(ready(instance), calls, await monitor.outlines.of(ready(instance)), store);
    this.#reviewSoon(instance);
    return recorded;
  }

  backlogSeconds(): Promise<number> {
    return this.#dispatch.backlogSeconds();
  }

  close(): Promise<void> {
    this.#closed ??= this.#close();
    return this.#closed;
  }

  async #close(): Promise<void> {
    this.#stop.abort(new InputError('the daemon is stopping'));
    await Promise.all(this.#loops);
    await this.#follower.close();
    await Promise.allSettled([this.#turns.idle(), this.#dispatch.close()]);
    await closeEquipment(this.runtime.equipment);
  }

  /** By id, as the config may have changed while the check waited for its turn. */
  async #check(id: string): Promise<InstanceReport> {
    return this.#checker.check(this.instance(id));
  }

  async #checkFor(id: string, cause: Cause): Promise<void> {
    const current = () => findInstance(this.runtime.config.instances, id);
    const queued = current();
    if (!queued) return;
    // The lane comes first, so that a person's request never waits behind thousands of accounts.
    await this.#lanes.run(queued, () =>
      this.#turns.run(id, async () => {
        const instance = current();
        if (instance) await this.#checker.checkFor(instance, cause);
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
    this.#turns.run(id, review).catch(logFailure(this.runtime, `${id}: its notices were not reviewed`));
  }
}
