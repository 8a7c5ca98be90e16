import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { InputError } from '../../model/errors.ts';
import type { Answer } from '../threads/answer.ts';
import type { Given, JobName, Result } from './jobs.ts';

const HEAP_MEGABYTES = 1024;

/** A process that runs one job at a time. It gets none of our variables. */
export class JobProcess {
  readonly ready: Promise<unknown>;
  readonly #child: ChildProcess;
  readonly #ended = new AbortController();

  constructor() {
    this.#child = fork(new URL('./expressions.js', import.meta.url), {
      env: { TZ: process.env.TZ },
      execArgv: [`--max-old-space-size=${HEAP_MEGABYTES}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    for (const event of ['exit', 'error']) this.#child.on(event, () => this.#ended.abort());
    this.ready = this.#next('no process could be started to run it');
  }

  get isAlive(): boolean {
    return !this.#ended.signal.aborted;
  }

  run<Name extends JobName>(name: Name, given: Given<Name>): Promise<Answer<Result<Name>>> {
    this.#child.send({ name, given });
    return this.#next('it ran out of memory, or its process was ended');
  }

  kill(): void {
    this.#ended.abort();
    this.#child.kill('SIGKILL');
  }

  async #next<T>(failure: string): Promise<T> {
    const [message]: T[] = await once(this.#child, 'message', { signal: this.#ended.signal }).catch(() => []);
    if (message === undefined) throw new InputError(failure);
    return message;
  }
}
