import { Worker } from 'node:worker_threads';
import { messageOf } from '../../model/errors.ts';
import { type Given, type JobName, prepare, runJob } from './jobs.ts';

// The entry point of a process that runs expressions, one at a time.

/** The heap's limit does not cover a single large string or array. */
const MOST_BYTES = 2 * 2 ** 30;

/** An endless expression blocks this thread, so another one ends the process when its parent is gone or it grows too large. */
const WATCHDOG = `setInterval(() => {
  if (process.ppid !== ${process.ppid} || process.memoryUsage.rss() > ${MOST_BYTES}) process.kill(process.pid, 'SIGKILL');
}, 200)`;

new Worker(WATCHDOG, { eval: true }).unref();
// A terminal or a service manager signals the whole group. The parent decides when a job ends.
for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM']) process.on(signal, () => {});

process.on('message', ({ name, given }: { name: JobName; given: Given<JobName> }) => {
  runJob(name, given)
    .then((answer) => process.send?.(answer))
    .catch((error: unknown) => process.send?.({ refusal: `unexpected error: ${messageOf(error)}` }));
});
prepare();
process.send?.('ready');
