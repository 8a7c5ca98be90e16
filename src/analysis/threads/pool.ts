import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import pLimit from 'p-limit';
import type { Piscina } from 'piscina';
import type { MendJob } from '../../mapping/judge.ts';
import { codeOf, InputError, messageOf } from '../../model/errors.ts';
import type { Json } from '../../model/json.ts';
import { type Limits, limitError } from '../../model/limits.ts';
import type { Analyse } from '../analyse.ts';
import type * as tasks from './worker.ts';

type Tasks = typeof tasks;
type Result<Name extends keyof Tasks> = Extract<Awaited<ReturnType<Tasks[Name]>>, { value: unknown }>['value'];

const IDLE_MS = 30_000;
/** With a single thread, one slow task would hold up all others. */
const THREADS = Math.max(2, Math.min(8, availableParallelism()));
const EXPRESSION_HEAP_MEGABYTES = 1024;

/** Worker threads, started when they are first needed. Aborting a task ends its thread. */
class WorkerPool {
  readonly #heapMegabytes: number | undefined;
  #threads: Promise<Piscina> | undefined;

  constructor(heapMegabytes?: number) {
    this.#heapMegabytes = heapMegabytes;
  }

  async run<Name extends keyof Tasks>(
    name: Name,
    task: Parameters<Tasks[Name]>[0],
    signal: AbortSignal,
    transferList: MessagePort[] = [],
  ) {
    this.#threads ??= import('piscina').then(
      ({ Piscina: Threads }) =>
        new Threads({
          filename: new URL('./worker.js', import.meta.url).href,
          minThreads: 0,
          maxThreads: THREADS,
          idleTimeout: IDLE_MS,
          resourceLimits: { maxOldGenerationSizeMb: this.#heapMegabytes },
        }),
    );
    try {
      const answer: tasks.Answer<Result<Name>> = await (await this.#threads).run(task, { name, signal, transferList });
      if ('refusal' in answer) throw new InputError(answer.refusal);
      return answer.value;
    } catch (error) {
      if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY') throw new InputError('it ran out of memory');
      throw signal.aborted ? signal.reason : error;
    }
  }

  async close(): Promise<void> {
    await (await this.#threads)?.destroy();
  }
}

/** Runs in worker threads the work that a vendor's document or a user's expression could make endless, so that it can be stopped. */
export class Threads {
  readonly #documents = new WorkerPool();
  readonly #expressions = new WorkerPool(EXPRESSION_HEAP_MEGABYTES);
  /** Expressions queue here and not in the pool, so that waiting for a thread does not count against their time limit. */
  readonly #expressionSlots = pLimit(THREADS);

  readonly analyse: Analyse = async (job, fetchPart, signal) => {
    const { port1: requests, port2: parts } = new MessageChannel();
    requests.on('message', (uri: string) => {
      fetchPart(uri).then(
        (value) => requests.postMessage({ value }),
        (error: unknown) => requests.postMessage({ refusal: messageOf(error) }),
      );
    });
    try {
      return await this.#documents.run('analyse', { job, parts }, signal, [parts]);
    } finally {
      requests.close();
    }
  };

  run<Name extends keyof Tasks>(
    name: Name,
    task: Parameters<Tasks[Name]>[0],
    signal: AbortSignal,
  ): Promise<Result<Name>> {
    return this.#documents.run(name, task, signal);
  }

  evaluate(expression: string, input: Json, limits: Limits, signal?: AbortSignal): Promise<Json | undefined> {
    return this.#limited(
      'evaluate',
      { expression, input },
      limitError("the expression's run", 'mappingSeconds', limits),
      limits.mappingSeconds,
      signal,
    );
  }

  /** A repair runs its mapping many times. One run comes first, so that an endless mapping meets its own, shorter limit. */
  async mend<Name extends 'judge' | 'verifyEdit'>(
    name: Name,
    job: MendJob,
    limits: Limits,
    signal?: AbortSignal,
  ): Promise<Result<Name>> {
    const { source, sides } = job;
    const bodies =
      'samples' in sides ? [...sides.samples.before.slice(0, 1), ...sides.samples.after.slice(0, 1)] : [{}];
    const tooLong = limitError("the mapping's run", 'mappingSeconds', limits);
    await this.#limited('tryOut', { source, bodies }, tooLong, limits.mappingSeconds, signal);
    return this.#limited(name, job, limitError('the repair', 'captureSeconds', limits), limits.captureSeconds, signal);
  }

  #limited<Name extends keyof Tasks>(
    name: Name,
    task: Parameters<Tasks[Name]>[0],
    tooLong: Error,
    seconds: number,
    signal: AbortSignal | undefined,
  ): Promise<Result<Name>> {
    return this.#expressionSlots(async () => {
      const timeout = new AbortController();
      const timer = setTimeout(() => timeout.abort(tooLong), seconds * 1000);
      try {
        return await this.#expressions.run(
          name,
          task,
          signal ? AbortSignal.any([signal, timeout.signal]) : timeout.signal,
        );
      } finally {
        clearTimeout(timer);
      }
    });
  }

  async close(): Promise<void> {
    await Promise.all([this.#documents.close(), this.#expressions.close()]);
  }
}
