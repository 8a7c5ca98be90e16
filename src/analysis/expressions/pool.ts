import { offTheClock, untilAborted } from '../../concurrency/deadline.ts';
import type { Slots } from '../../concurrency/slots.ts';
import { valueOf } from '../threads/answer.ts';
import { JobProcess } from './job-process.ts';
import type { Given, JobName, Result } from './jobs.ts';

const IDLE_MS = 30_000;

/**
 * Runs users' and agents' expressions in processes of their own. A thread would not do: one allocation that is too large
 * ends the whole process.
 */
export class ExpressionPool {
  readonly #slots: Slots;
  /** Each with the timer that ends it. */
  readonly #idle = new Map<JobProcess, NodeJS.Timeout>();
  readonly #busy = new Set<JobProcess>();

  constructor(slots: Slots) {
    this.#slots = slots;
  }

  /** The time limit starts once a process is ready for the job. */
  run<Name extends JobName>(
    name: Name,
    given: Given<Name>,
    { seconds, error }: { seconds: number; error: Error },
    signal = new AbortController().signal,
  ): Promise<Result<Name>> {
    return this.#slots.run(async (): Promise<Result<Name>> => {
      const child = this.#take();
      let timer: NodeJS.Timeout | undefined;
      const answer = await offTheClock(child.ready, signal)
        .then(() => {
          const tooLong = new Promise<never>((_, reject) => (timer = setTimeout(reject, seconds * 1000, error)));
          return untilAborted(Promise.race([child.run(name, given), tooLong]), signal);
        })
        .catch((failure: unknown) => {
          child.kill();
          throw failure;
        })
        .finally(() => {
          clearTimeout(timer);
          this.#giveBack(child);
        });
      return valueOf(answer);
    }, signal);
  }

  close(): void {
    for (const child of [...this.#idle.keys(), ...this.#busy]) this.#end(child);
  }

  #take(): JobProcess {
    const child = [...this.#idle.keys()].findLast(({ isAlive }) => isAlive) ?? new JobProcess();
    clearTimeout(this.#idle.get(child));
    this.#idle.delete(child);
    this.#busy.add(child);
    return child;
  }

  #giveBack(child: JobProcess): void {
    this.#busy.delete(child);
    if (child.isAlive) this.#idle.set(child, setTimeout(() => this.#end(child), IDLE_MS).unref());
  }

  #end(child: JobProcess): void {
    clearTimeout(this.#idle.get(child));
    this.#idle.delete(child);
    child.kill();
  }
}
