import { setMaxListeners } from 'node:events';
import type { Call } from '../lifecycle/calls.ts';
import { escalate } from '../lifecycle/escalation.ts';
import { InputError } from '../model/errors.ts';
import type { InstanceReport } from '../model/instance.ts';
import type { Proposal } from '../model/mapping.ts';
import type { Deadline, Notice, NoticeBook, TrafficRecord } from '../model/notice.ts';
import type { CheckRecord, InstanceDetail, InstanceStatus } from '../model/status.ts';
import { Turns } from '../model/turns.ts';
import type { Store } from '../store/store.ts';
import { redactMessage } from '../text/secrets.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { driftAlerts, noticeAlerts } from './alerts.ts';
import { type Equipment, safeMessage } from './capture.ts';
import type { Config, Instance } from './config/load.ts';
import { closeEquipment, equip } from './equipment.ts';
import { Lanes } from './lanes.ts';
import type { Log } from './log.ts';
import { MappingDesk } from './mend/desk.ts';
import { type ApprovalReport, type ApprovalRequest, Monitor } from './monitor.ts';
import { deadlinesOf } from './notices/deadlines.ts';
import { noticesOf } from './notices/gather.ts';
import { Outbox } from './outbox.ts';
import { Scheduler, scheduleOf } from './schedule.ts';
import { recordCalls } from './traffic.ts';

const SHOWN_HISTORY = 50;
/** Deadlines come nearer between checks too, however seldom those are. */
const REVIEW_MS = 15 * 60_000;

/** Checks on schedule, keeps the history, and alerts. */
export class Daemon {
  readonly mappings: MappingDesk;
  readonly #config: Config;
  readonly #store: Store;
  readonly #log: Log;
  readonly #equipment: Equipment;
  readonly #monitor: Monitor;
  readonly #outbox: Outbox;
  readonly #scheduler = new Scheduler();
  readonly #stop = new AbortController();
  readonly #lanes = new Lanes();
  /** An instance does one thing at a time. */
  readonly #turns = new Turns();
  #reviews: NodeJS.Timeout | undefined;

  constructor(workspace: Workspace, config: Config, store: Store, log: Log) {
    const stop = this.#stop.signal;
    setMaxListeners(0, stop);
    this.#config = config;
    this.#store = store;
    this.#log = log;
    this.#equipment = equip(workspace, config, store, stop);
    this.#monitor = new Monitor({ ...this.#equipment, analyse: this.#equipment.threads.analyse, store });
    this.mappings = new MappingDesk(this.#equipment, config, this.#monitor, log);
    this.#outbox = new Outbox({ store, http: this.#equipment.http, channels: config.channels, log, stop });
  }

  start(): void {
    const { instances, channels } = this.#config;
    for (const channel of channels)
      if ('problem' in channel) this.#log.error(`alerts to ${channel.id} are held back: ${channel.problem}`);
    const checkIfIdle = (instance: Instance) => {
      if (this.#turns.isBusy(instance.id)) return;
      this.#turns
        .run(instance.id, () => this.#lanes.run(instance, () => this.#check(instance)))
        .catch((error: unknown) => {
          if (!this.#stop.signal.aborted)
            this.#log.error(`${instance.id}: the check was not recorded: ${safeMessage(error, instance)}`);
        });
    };
    this.#scheduler.start(instances, checkIfIdle);
    this.#outbox.start();
    this.#reviews = setInterval(() => instances.forEach((instance) => this.#reviewSoon(instance)), REVIEW_MS);
    instances.forEach(checkIfIdle);
  }

  find(id: string): Instance | undefined {
    return this.#config.instances.find((instance) => instance.id === id);
  }

  async statuses(): Promise<InstanceStatus[]> {
    const checks = await this.#store.latestChecks();
    return this.#config.instances.map((instance) => this.#statusOf(instance, checks.get(instance.id)));
  }

  async detail(instance: Instance): Promise<InstanceDetail> {
    const [latest, history] = await Promise.all([
      this.#store.latest(instance.id),
      this.#store.history(instance.id, SHOWN_HISTORY),
    ]);
    return { ...this.#statusOf(instance, latest?.check), report: latest?.report, history };
  }

  check(instance: Instance): Promise<InstanceReport> {
    return this.#turns.run(instance.id, () => this.#check(instance));
  }

  approve(instance: Instance, request: ApprovalRequest): Promise<ApprovalReport> {
    return this.#turns.run(instance.id, async () => {
      const report = await this.#monitor.approve(instance, request);
      if (report.result !== 'failed') await this.#check(instance);
      return report;
    });
  }

  /** Changes an instance's mappings, and brings its report up to date. */
  thenCheck<T>(instance: Instance, change: () => Promise<T>): Promise<T> {
    return this.#turns.run(instance.id, async () => {
      const result = await change();
      await this.#check(instance);
      return result;
    });
  }

  async proposals(): Promise<Proposal[]> {
    return (await Promise.all(this.#config.instances.map((instance) => this.mappings.proposals(instance)))).flat();
  }

  async deadlines(): Promise<Deadline[]> {
    const notices = [];
    for (const instance of this.#config.instances) {
      notices.push({
        id: instance.id,
        mappings: 'settings' in instance ? instance.settings.mappings : {},
        notices: await this.#noticesOf(instance, await this.#store.noticeBook(instance.id)),
      });
    }
    return deadlinesOf(notices);
  }

  async traffic({ id }: Instance): Promise<TrafficRecord[]> {
    return (await this.#store.traffic(id)).get(id) ?? [];
  }

  async ingest(instance: Instance, calls: readonly Call[]): Promise<{ calls: number; subjects: number }> {
    if ('problem' in instance) throw new InputError(instance.problem);
    const recorded = await recordCalls(instance, calls, await this.#monitor.outlines.of(instance), this.#store);
    this.#reviewSoon(instance);
    return recorded;
  }

  async close(): Promise<void> {
    this.#stop.abort(new InputError('the daemon is stopping'));
    clearInterval(this.#reviews);
    await this.#scheduler.close();
    await Promise.allSettled([this.#turns.idle(), this.#outbox.close()]);
    await closeEquipment(this.#equipment);
  }

  #statusOf(instance: Instance, lastCheck: CheckRecord | undefined): InstanceStatus {
    const { type, address } = 'settings' in instance ? instance.settings.source : { type: 'unknown', address: '' };
    return {
      id: instance.id,
      state: lastCheck?.state,
      source: { type, address: redactMessage(address, instance.secrets) },
      schedule: scheduleOf(instance),
      nextCheckAt: this.#scheduler.nextCheckOf(instance),
      lastCheck,
    };
  }

  async #noticesOf(instance: Instance, book: NoticeBook | undefined): Promise<Notice[]> {
    return noticesOf(instance, book, await this.traffic(instance), new Date());
  }

  /** The book after what is new in it has been said, and the alerts that say it. */
  #announce(instance: Instance, book: NoticeBook, notices: readonly Notice[], isFresh: boolean) {
    // Without its settings, nothing is known of what the instance uses. Before its first capture, a digest would be premature.
    if ('problem' in instance || (!book.told && !isFresh && notices.length === 0)) return { book, items: [] };
    const { told, events } = escalate(book.told, notices, instance.settings.sunsetSteps, isFresh);
    return { book: { ...book, told }, items: noticeAlerts(instance.id, events, this.#config.channels, new Date()) };
  }

  /** Looks at an instance's notices again without a capture. A check that is under way does the same. */
  #reviewSoon(instance: Instance): void {
    const review = async () => {
      const book = await this.#store.noticeBook(instance.id);
      if (!book || this.#stop.signal.aborted) return;
      const announced = this.#announce(instance, book, await this.#noticesOf(instance, book), false);
      if (announced.items.length === 0) return;
      await this.#store.recordNotices(instance.id, announced);
      this.#outbox.flush();
    };
    if (this.#turns.isBusy(instance.id)) return;
    this.#turns
      .run(instance.id, review)
      .catch((error: unknown) =>
        this.#log.error(`${instance.id}: its notices were not reviewed: ${safeMessage(error, instance)}`),
      );
  }

  async #check(instance: Instance): Promise<InstanceReport> {
    this.#stop.signal.throwIfAborted();
    const observation = await this.#monitor.observe(instance);
    // A capture that was cut off by the stop says nothing about the vendor.
    this.#stop.signal.throwIfAborted();
    const { state, counts, error } = observation.check;
    const [previous] = await this.#store.history(instance.id, 1);
    // An outage in the middle of a drift must not make the same drift alert again.
    const drift =
      state === 'unreachable'
        ? undefined
        : driftAlerts(observation, this.#config.channels, await this.#store.alerted(instance.id));
    const { book, items } = this.#announce(
      instance,
      observation.book,
      observation.report.notices,
      state !== 'unreachable',
    );
    const { assessments } = observation;
    const mended =
      assessments && 'settings' in instance ? await this.mappings.review(instance, assessments) : undefined;
    const alerts = [...(drift?.items ?? []), ...(mended?.items ?? []), ...items];
    await this.#store.record(observation, { alerted: drift?.alerted, book, items: alerts });
    if (alerts.length > 0) this.#outbox.flush();
    const why = error ?? (state === 'drifted' ? `${counts.breaking} breaking, ${counts.warning} warning` : undefined);
    if (previous?.state !== state) this.#log.info(`${instance.id} is ${state}${why ? `: ${why}` : ''}`);
    return mended?.applied ? this.#check(instance) : observation.report;
  }
}
