import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { Slots } from '../../concurrency/slots.ts';
import type { MendJob } from '../../mapping/judge.ts';
import { codeOf, InputError, messageOf } from '../../model/errors.ts';
import type { Json } from '../../model/json.ts';
import { type Limits, limitError } from '../../model/limits.ts';
import type { Analyse } from '../analyse.ts';
import type { Result as JobResult } from '../expressions/jobs.ts';
import { ExpressionPool } from '../expressions/pool.ts';
import { type Answer, valueOf } from './answer.ts';
import type * as tasks from './worker.ts';

type Tasks = typeof tasks;
type Result<Name extends keyof Tasks> = Extract<Awaited<ReturnType<Tasks[Name]>>, { value: unknown }>['value'];

const IDLE_MS = 30_000;
const AT_ONCE = Math.max(2, Math.min(8, availableParallelism()));
/** With those that are slow. */
const MOST_AT_ONCE = AT_ONCE + 4;

const limitOf = (what: string, key: 'mappingSeconds' | 'captureSeconds', limits: Limits) => ({
  seconds: limits[key],
  error: limitError(what, key, limits),
});

/** Worker threads, started when they are first needed. Aborting a task ends its thread. */
class WorkerPool {
  readonly #slots = new Slots(AT_ONCE, MOST_AT_ONCE);
  #threads: Promise<Piscina> | undefined;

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
          maxThreads: MOST_AT_ONCE,
          idleTimeout: IDLE_MS,
        }),
    );
    try {
      const threads = await this.#threads;
      return valueOf(
        await this.#slots.run<Answer<Result<Name>>>(() => threads.run(task, { name, signal, transferList }), signal),
      );
    } catch (error) {
      if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY') throw new InputError('it ran out of memory');
      throw signal.aborted ? signal.reason : error;
    }
  }

  async close(): Promise<void> {
    await (await this.#threads)?.destroy();
  }
}

/** Runs elsewhere the work that could be endless, so that it can be stopped: on documents in threads, and expressions in processes. */
export class Threads {
  readonly #documents = new WorkerPool();
  readonly #expressions = new ExpressionPool(new Slots(AT_ONCE, MOST_AT_ONCE));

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
    const limit = limitOf("the expression's run", 'mappingSeconds', limits);
    return this.#expressions.run('evaluate', { expression, input }, limit, signal);
  }

  inspect(expression: string, input: Json | undefined, limits: Limits, signal?: AbortSignal): Promise<string[]> {
    return this.#expressions.run(
      'inspect',
      { expression, input },
      limitOf('reading the expression', 'mappingSeconds', limits),
      signal,
    );
  }

  /** A repair runs its mapping many times. One run comes first, so that an endless mapping meets its own, shorter limit. */
  async mend<Name extends 'judge' | 'verifyEdit'>(
    name: Name,
    job: MendJob,
    limits: Limits,
    signal?: AbortSignal,
  ): Promise<JobResult<Name>> {
    const { source, sides } = job;
    const bodies =
      'samples' in sides ? [...sides.samples.before.slice(0, 1), ...sides.samples.after.slice(0, 1)] : [{}];
    await this.#expressions.run(
      'tryOut',
      { source, bodies },
      limitOf("the mapping's run", 'mappingSeconds', limits),
      signal,
    );
    return this.#expressions.run(name, job, limitOf('the repair', 'captureSeconds', limits), signal);
  }

  async close(): Promise<void> {
    this.#expressions.close();
    await this.#documents.close();
  }
}
