import { z } from 'zod';
import { INSTANCES_PER_TARGET } from '../../check/limiter.ts';
import type { Instance } from '../../config/instance.ts';
import type { Environment } from '../../model/environment.ts';
import { InputError, UnavailableError } from '../../model/errors.ts';
import { targetOf } from '../../model/instance.ts';
import type { Bus } from '../../store/postgres/bus.ts';
import type { Postgres } from '../../store/postgres/database.ts';
import { addJobs, backlogSeconds, deliverLater, type Job, offerTick, putBack } from '../../store/postgres/queue.ts';
import { type QueueConfig, Workers } from '../../store/postgres/workers.ts';
import { safeMessage } from '../../text/safe-message.ts';
import { plural } from '../../text/visible.ts';
import { deliverNext } from '../delivery.ts';
import type { CheckTrigger, DaemonTasks, Dispatcher } from '../dispatcher.ts';
import { maintenancePauseMs } from '../maintenance.ts';
import { logFailure, type Runtime, repeat } from '../runtime.ts';
import { offsetOf, type Tick } from '../schedule.ts';
import { relay } from './relay.ts';

const DEFAULT_CONCURRENCY = 64;
const DEFAULT_TAKEOVER_SECONDS = 30;
const DELIVERIES_AT_ONCE = 16;
const BEATS_PER_TAKEOVER = 10;
/** Each beat also looks for killed nodes, which need not wait for a long takeover time. */
const LONGEST_BEAT_MS = 3000;
const RECONNECT_MS = 1000;
/**
 * Jobs are shuffled within this time. In the config's order, one target's accounts would come in a long run, which
 * every worker that is at its limit for that target would have to skip.
 */
const SHUFFLE_MS = 1000;

const checkPayload = z.object({ id: z.string(), cause: z.enum(['due', 'changed', 'suspect']) });
const deliveryPayload = z.object({ channel: z.string(), dueAt: z.string() });

const checkJob = (id: string, cause: CheckTrigger, at = Date.now()): Job => ({
  task: 'check',
  payload: { id, cause },
  key: `${cause} ${id}`,
  flag: targetOf(id),
  at,
});

function settingOf(environment: Environment, name: string, fallback: number, [least, most]: [number, number]): number {
  const value = Number(environment[name] || fallback);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(`${name} must be a whole number from ${least} to ${most}`);
}

/** Shares the work with other nodes, as jobs in PostgreSQL. There is no leader: every node tries to queue each tick's jobs, and runs any job. */
export class ClusterNode implements Dispatcher {
  fault: string | undefined;
  readonly #runtime: Runtime;
  readonly #tasks: DaemonTasks;
  readonly #postgres: Postgres;
  readonly #workers: Workers;
  readonly #bus: Bus;
  readonly #beatMs: number;
  /** How many checks of each target this node is running. */
  readonly #running = new Map<string, number>();
  /** By schedule: the ticks whose jobs could not be queued, to be tried again. */
  readonly #unoffered = new Map<string, Tick>();
  #refreshing: { ended: Promise<void>; isWantedAgain: boolean } | undefined;
  #loop: Promise<void> | undefined;

  constructor(runtime: Runtime, tasks: DaemonTasks, postgres: Postgres, servesHttp: boolean) {
    const { environment } = runtime.services.workspace;
    const size = settingOf(environment, 'DRIFTMEND_CONCURRENCY', DEFAULT_CONCURRENCY, [0, 1000]);
    const takeoverMs = 1000 * settingOf(environment, 'DRIFTMEND_TAKEOVER_SECONDS', DEFAULT_TAKEOVER_SECONDS, [2, 3600]);
    const checks: QueueConfig = {
      queue: 'checks',
      tasks: { check: this.#task((payload) => this.#check(payload)), upkeep: this.#task(() => this.#maintenance()) },
      size,
      forbiddenFlags: () =>
        [...this.#running].filter(([, count]) => count >= INSTANCES_PER_TARGET).map(([target]) => target),
    };
    const deliveries: QueueConfig = {
      queue: 'deliveries',
      tasks: { deliver: this.#task((payload) => this.#deliver(payload)) },
      size: DELIVERIES_AT_ONCE,
    };
    this.#runtime = runtime;
    this.#tasks = tasks;
    this.#postgres = postgres;
    this.#beatMs = Math.min(takeoverMs / BEATS_PER_TAKEOVER, LONGEST_BEAT_MS);
    this.#workers = new Workers(postgres, size > 0 ? [checks, deliveries] : [], takeoverMs);
    this.#bus = relay(runtime, postgres, servesHttp, () => this.#refresh());
  }

  start(): void {
    const pauseMs = () => Math.min(this.#beatMs, this.fault ? RECONNECT_MS : Infinity);
    this.#loop = repeat(this.#runtime, 'keeping up with the cluster', pauseMs, () => this.#beat());
  }

  /** Only what has changed or was missed is checked, so starting one more node costs the vendors nothing. */
  async catchUp(stamps: ReadonlyMap<Instance, string>, ticks: readonly Tick[]): Promise<void> {
    const checkedUnder = await this.#runtime.store.stamps();
    await this.request(
      [...stamps.keys()].filter((each) => stamps.get(each) !== checkedUnder.get(each.id)),
      'changed',
    );
    for (const tick of ticks) await this.#offer(tick, true);
  }

  tick(tick: Tick): void {
    this.#offer(tick).catch((error: unknown) => {
      this.#unoffered.set(tick.schedule, tick);
      logFailure(this.#runtime, 'a tick was not queued')(error);
    });
  }

  async request(instances: readonly Instance[], cause: CheckTrigger): Promise<void> {
    const { mcpSessions } = this.#runtime.services;
    // A check that must use the gateway's open session can only run on this node.
    const isHere = ({ id }: Instance) => mcpSessions.has(id);
    for (const { id } of instances.filter(isHere))
      this.#tasks.check(id, cause).catch(logFailure(this.#runtime, `${id}: the check was not recorded`));
    const now = Date.now();
    await addJobs(
      this.#postgres.db,
      instances.filter((each) => !isHere(each)).map(({ id }) => checkJob(id, cause, now - offsetOf(id, SHUFFLE_MS))),
    );
  }

  backlogSeconds(): Promise<number> {
    return backlogSeconds(this.#postgres.db);
  }

  async close(): Promise<void> {
    await this.#loop;
    await Promise.all([this.#workers.close(), this.#bus.close(), this.#refreshing?.ended]);
  }

  async #beat(): Promise<void> {
    const { log, stop } = this.#runtime;
    try {
      if (await this.#bus.connect()) this.#refresh();
      const freed = await this.#workers.heartbeat();
      if (freed > 0) log.info(`a node has gone silent, and ${plural(freed, 'job')} of it will be done by others`);
      for (const [schedule, tick] of this.#unoffered) {
        await this.#offer(tick);
        if (this.#unoffered.get(schedule) === tick) this.#unoffered.delete(schedule);
      }
      const at = Date.now();
      const upkeep = { schedule: 'upkeep', at, next: at + maintenancePauseMs(this.#runtime) };
      await offerTick(this.#postgres.db, upkeep, () => [{ task: 'upkeep', payload: {}, key: 'upkeep', at }]);
      if (this.fault) log.info(`${this.#postgres.connections.name} is back`);
      this.fault = undefined;
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      const cause = safeMessage(error, { secrets: [] });
      if (!this.fault && !stop.aborted) log.error(`${cause}. Checks and alerts wait for it`);
      this.fault = cause;
    }
  }

  #offer(tick: Tick, isCatchUp = false): Promise<void> {
    return offerTick(this.#postgres.db, { ...tick, isCatchUp }, () =>
      tick.due.map(({ instance, at }) => checkJob(instance.id, 'due', at)),
    );
  }

  /** Reloads the workspace. However many changes arrive during a reload, one more reload covers them all. */
  #refresh(): void {
    if (this.#refreshing) return void (this.#refreshing.isWantedAgain = true);
    const end = () => {
      const { isWantedAgain } = this.#refreshing ?? {};
      this.#refreshing = undefined;
      if (isWantedAgain) this.#refresh();
    };
    const ended = this.#tasks.refresh().catch(logFailure(this.#runtime, 'watching the workspace failed')).then(end);
    this.#refreshing = { ended, isWantedAgain: false };
  }

  /** Wraps a job so that it waits for any reload of the workspace that is due. A job that throws is retried by the queue. */
  #task(run: (payload: unknown) => Promise<void>) {
    return async (payload: unknown) => {
      // The reload that is under way may have begun before the change. Then the one after it has the change.
      for (let reload = 0; reload < 2; reload += 1) await this.#refreshing?.ended;
      await run(payload).catch((error: unknown) => {
        logFailure(this.#runtime, `the job ${JSON.stringify(payload)} failed`)(error);
        throw new Error(safeMessage(error, { secrets: [] }));
      });
    };
  }

  async #check(payload: unknown): Promise<void> {
    const { id, cause } = checkPayload.parse(payload);
    const target = targetOf(id);
    const count = (step: number) => this.#running.set(target, (this.#running.get(target) ?? 0) + step);
    // Workers that poll at the same moment can all get jobs of one target. They must not all end up waiting for one vendor.
    if ((this.#running.get(target) ?? 0) >= 2 * INSTANCES_PER_TARGET)
      return putBack(this.#postgres.db, checkJob(id, cause));
    count(1);
    await this.#tasks.check(id, cause).finally(() => count(-1));
  }

  /** Delivers all that is due for the channel, because other alerts may have been waiting behind the one that this job is for. */
  async #deliver(payload: unknown): Promise<void> {
    const { channel, dueAt } = deliveryPayload.parse(payload);
    const { store, stop } = this.#runtime;
    // The job started, so by the database's clock `dueAt` has come, even if this node's clock is behind.
    const now = () => Math.max(Date.now(), Date.parse(dueAt));
    const due = () => store.deliveries.due(new Date(now()), channel);
    for (let items = await due(); items.length > 0; items = await due()) {
      const heldUntil = await deliverNext(this.#runtime, items, now());
      stop.throwIfAborted();
      if (heldUntil !== undefined) return deliverLater(this.#postgres.db, channel, heldUntil);
    }
  }

  async #maintenance(): Promise<void> {
    await this.#tasks.maintain();
    await this.#workers.deleteAbandonedJobs();
  }
}
