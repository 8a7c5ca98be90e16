import { getOrInsert } from '../collections/maps.ts';
import type { Instance } from '../config/instance.ts';
import { type CheckTrigger, type DaemonTasks, type Dispatcher } from './dispatcher.ts';
import { maintenancePauseMs } from './maintenance.ts';
import { Outbox } from './outbox.ts';
import { logFailure, type Runtime, repeat } from './runtime.ts';
import type { Tick } from './schedule.ts';

/** Checks that are due within this time of each other start together, as a timer for each would cost more. */
const TIMER_RESOLUTION_MS = 20;

/** Does all work in this process, on timers. */
export class LocalDispatcher implements Dispatcher {
  readonly #runtime: Runtime;
  readonly #tasks: DaemonTasks;
  readonly #outbox: Outbox;
  readonly #timers = new Set<NodeJS.Timeout>();
  /** The instances that are queued or being checked. `again` is set where another check must follow. */
  readonly #busy = new Map<string, { since: number; again?: CheckTrigger }>();
  #maintenance: Promise<void> | undefined;

  constructor(runtime: Runtime, tasks: DaemonTasks) {
    this.#runtime = runtime;
    this.#tasks = tasks;
    this.#outbox = new Outbox(runtime);
  }

  start(): void {
    this.#outbox.start();
    this.#maintenance = repeat(
      this.#runtime,
      'maintenance',
      () => maintenancePauseMs(this.#runtime),
      () => this.#tasks.maintain(),
    );
  }

  catchUp(stamps: ReadonlyMap<Instance, string>): Promise<void> {
    for (const { id } of stamps.keys()) this.#check(id, 'due');
    return Promise.resolve();
  }

  tick({ due }: Tick): void {
    const moments = new Map<number, string[]>();
    for (const { instance, at } of due)
      getOrInsert(moments, at - (at % TIMER_RESOLUTION_MS), () => []).push(instance.id);
    for (const [at, ids] of moments) {
      const timer = setTimeout(() => {
        this.#timers.delete(timer);
        for (const id of ids) this.#check(id, 'due');
      }, at - Date.now());
      this.#timers.add(timer);
    }
  }

  request(instances: readonly Instance[], trigger: CheckTrigger): Promise<void> {
    for (const { id } of instances) this.#check(id, trigger);
    return Promise.resolve();
  }

  backlogSeconds(): Promise<number> {
    const [oldest] = this.#busy.values();
    return Promise.resolve(oldest ? (Date.now() - oldest.since) / 1000 : 0);
  }

  async close(): Promise<void> {
    for (const timer of this.#timers) clearTimeout(timer);
    await Promise.allSettled([this.#maintenance, this.#outbox.close()]);
  }

  /** A tick that finds the last check unfinished is skipped. A change is not, as that check may have missed it. */
  #check(id: string, trigger: CheckTrigger): void {
    if (this.#runtime.stop.aborted) return;
    const busy = this.#busy.get(id);
    if (busy) {
      if (trigger !== 'due' && busy.again !== 'suspect') busy.again = trigger;
      return;
    }
    const end = () => {
      const again = this.#busy.get(id)?.again;
      this.#busy.delete(id);
      if (again) this.#check(id, again);
    };
    this.#busy.set(id, { since: Date.now() });
    this.#tasks.check(id, trigger).then(end, (error: unknown) => {
      logFailure(this.#runtime, `${id}: the check was not recorded`)(error);
      end();
    });
  }
}
