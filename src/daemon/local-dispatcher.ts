import { remembered } from '../collections/maps.ts';
import type { Instance } from '../config/load.ts';
import { type Cause, type Dispatch, type Work } from './dispatcher.ts';
import { upkeepPauseMs } from './maintenance.ts';
import { Outbox } from './outbox.ts';
import { logFailure, type Runtime, repeat } from './runtime.ts';
import type { Tick } from './schedule.ts';

/** Checks that are due within this time of each other start together, as a timer for each would cost more. */
const GRAIN_MS = 20;

/** Does all work in this process. */
export class Alone implements Dispatch {
  readonly #runtime: Runtime;
  readonly #work: Work;
  readonly #outbox: Outbox;
  readonly #timers = new Set<NodeJS.Timeout>();
  /** The instances that wait or are being checked, each with why it must be checked again after. */
  readonly #busy = new Map<string, { since: number; again?: Cause }>();
  #upkeep: Promise<void> | undefined;

  constructor(runtime: Runtime, work: Work) {
    this.#runtime = runtime;
    this.#work = work;
    this.#outbox = new Outbox(runtime);
  }

  start(): void {
    this.#outbox.start();
    this.#upkeep = repeat(
      this.#runtime,
      'upkeep',
      () => upkeepPauseMs(this.#runtime),
      () => this.#work.upkeep(),
    );
  }

  catchUp(stamps: ReadonlyMap<Instance, string>): Promise<void> {
    for (const { id } of stamps.keys()) this.#check(id, 'due');
    return Promise.resolve();
  }

  tick({ due }: Tick): void {
    const moments = new Map<number, string[]>();
    for (const { instance, at } of due) remembered(moments, at - (at % GRAIN_MS), () => []).push(instance.id);
    for (const [at, ids] of moments) {
      const timer = setTimeout(() => {
        this.#timers.delete(timer);
        for (const id of ids) this.#check(id, 'due');
      }, at - Date.now());
      this.#timers.add(timer);
    }
  }

  ask(instances: readonly Instance[], cause: Cause): Promise<void> {
    for (const { id } of instances) this.#check(id, cause);
    return Promise.resolve();
  }

  backlogSeconds(): Promise<number> {
    const [oldest] = this.#busy.values();
    return Promise.resolve(oldest ? (Date.now() - oldest.since) / 1000 : 0);
  }

  async close(): Promise<void> {
    for (const timer of this.#timers) clearTimeout(timer);
    await Promise.allSettled([this.#upkeep, this.#outbox.close()]);
  }

  /** A tick that finds the last check unfinished is skipped. A change is not, as that check may have missed it. */
  #check(id: string, cause: Cause): void {
    if (this.#runtime.stop.aborted) return;
    const busy = this.#busy.get(id);
    if (busy) {
      if (cause !== 'due' && busy.again !== 'suspect') busy.again = cause;
      return;
    }
    const end = () => {
      const again = this.#busy.get(id)?.again;
      this.#busy.delete(id);
      if (again) this.#check(id, again);
    };
    this.#busy.set(id, { since: Date.now() });
    this.#work.check(id, cause).then(end, (error: unknown) => {
      logFailure(this.#runtime, `${id}: the check was not recorded`)(error);
      end();
    });
  }
}
