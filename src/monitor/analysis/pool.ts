import { availableParallelism } from 'node:os';
import { MessageChannel } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { InputError, messageOf } from '../../model/errors.ts';
import type { Analyse, Analysis } from './analyse.ts';
import type { Answer, Task } from './worker.ts';

const IDLE_MS = 30_000;

/** Runs analyses in worker threads, so that no vendor's document stalls the daemon. An aborted one loses its thread. */
export class AnalysisPool {
  readonly #threads = new Piscina<Task, Answer<Analysis>>({
    filename: new URL('./worker.js', import.meta.url).href,
    minThreads: 0,
    // With a single thread, one slow document would hold up all others.
    maxThreads: Math.max(2, Math.min(8, availableParallelism())),
    idleTimeout: IDLE_MS,
  });

  readonly analyse: Analyse = async (job, fetchPart, signal) => {
    const { port1: requests, port2: parts } = new MessageChannel();
    requests.on('message', (uri: string) => {
      fetchPart(uri).then(
        (value) => requests.postMessage({ value }),
        (error: unknown) => requests.postMessage({ refusal: messageOf(error) }),
      );
    });
    try {
      const answer = await this.#threads.run({ job, parts }, { signal, transferList: [parts] });
      if ('refusal' in answer) throw new InputError(answer.refusal);
      return answer.value;
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      requests.close();
    }
  };

  close(): Promise<void> {
    return this.#threads.destroy();
  }
}
