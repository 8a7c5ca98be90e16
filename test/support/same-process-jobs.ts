import { runJob } from '../../src/analysis/expressions/jobs.ts';

/** Stands in for `JobProcess` in the project `unit`, as a child process cannot load TypeScript on Node.js 20. */
export class JobProcess {
  ready = Promise.resolve();
  isAlive = true;

  async run(name, given) {
    return structuredClone(await runJob(name, structuredClone(given)));
  }

  kill() {
    this.isAlive = false;
  }
}
