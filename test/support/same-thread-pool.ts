import { untilAborted } from '../../src/concurrency/deadline.ts';

/**
 * Stands in for the package `piscina` in the project `unit`, as a worker thread cannot load TypeScript on Node.js 20.
 * Tasks and results are still copied as between threads. Nothing can stop a task that spins, so test that with the build.
 */
export class Piscina {
  readonly #source: string;

  constructor({ filename }) {
    this.#source = filename.replace(/\.js$/, '.ts');
  }

  async run(task, { name, signal, transferList }) {
    const source = this.#source;
    const tasks = await import(source);
    const work = Promise.resolve(tasks[name](structuredClone(task, { transfer: transferList })));
    return structuredClone(await untilAborted(work, signal));
  }

  destroy() {}
}
