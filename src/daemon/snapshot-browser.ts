import type { KeptContract } from '../analysis/snapshots/read.ts';
import { withCaptureSession } from '../check/capture-session.ts';
import { findBaseline, readConsumers } from '../check/inputs.ts';
import { describeNow } from '../check/uncached.ts';
import { withDeadline } from '../concurrency/deadline.ts';
import { type Instance, isResolved } from '../config/instance.ts';
import type { CompareRequest } from '../contracts/compare.ts';
import { dayOf } from '../model/days.ts';
import { NotFoundError } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { baselinePath } from '../workspace/baseline.ts';
import type { Runtime } from './runtime.ts';

/** Names the baseline in place of a snapshot's hash. The baseline is a file, which the store may not have as a snapshot. */
const BASELINE = 'baseline';

/** One instance's baseline and past snapshots, to browse and compare. */
export class SnapshotBrowser {
  readonly #runtime: Runtime;
  readonly #instance: Instance;

  constructor(runtime: Runtime, instance: Instance) {
    this.#runtime = runtime;
    this.#instance = instance;
  }

  async subjects(snapshot: string) {
    const kept = await this.#find(snapshot);
    return this.#limited((signal) => this.#runtime.services.threads.run('subjects', kept, signal));
  }

  async fields(snapshot: string, subject: string, path: readonly string[]) {
    const kept = await this.#find(snapshot);
    return this.#limited((signal) => this.#runtime.services.threads.run('fields', { kept, subject, path }, signal));
  }

  async compare(from: string, to: string, explain?: CompareRequest['explain']) {
    return this.#compare(await this.#find(from), await this.#find(to), explain);
  }

  /** Captures this instance and another now, and compares them. */
  async compareWith(other: Instance) {
    return this.#compare(await this.#capture(this.#instance), await this.#capture(other));
  }

  get #settings() {
    return 'settings' in this.#instance ? this.#instance.settings : undefined;
  }

  get #limits() {
    return this.#settings?.limits ?? DEFAULT_LIMITS;
  }

  #limited<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return withDeadline(this.#limits, work, this.#runtime.stop);
  }

  async #compare(before: KeptContract, after: KeptContract, explain?: CompareRequest['explain']) {
    const instance = this.#instance;
    const { ignore, rules, direction } = this.#settings ?? {};
    const consumers = isResolved(instance) ? await readConsumers(this.#runtime.services, instance) : undefined;
    const compare = { policy: { ignore, rules }, consumers, direction, explain, today: dayOf(new Date()) };
    return this.#limited((signal) =>
      this.#runtime.services.threads.run('compareKept', { before, after, compare }, signal),
    );
  }

  async #capture(instance: Instance): Promise<KeptContract> {
    const { packed = new Uint8Array() } = await withCaptureSession(this.#runtime.services, instance, describeNow);
    return { name: instance.id, bytes: packed, isBaseline: false, limits: this.#limits };
  }

  async #find(snapshot: string): Promise<KeptContract> {
    const { id } = this.#instance;
    const { services, store } = this.#runtime;
    const limits = this.#limits;
    if (snapshot === BASELINE) {
      const file = await findBaseline(services.workspace.files, this.#instance);
      if (!file) throw new NotFoundError(`${id} has no baseline yet`);
      return { name: baselinePath(file.id), bytes: file.bytes, isBaseline: true, limits };
    }
    const bytes = await store.snapshot(snapshot);
    if (!bytes) throw new NotFoundError(`There is no snapshot ${snapshot}`);
    return { name: `the snapshot ${snapshot}`, bytes, isBaseline: false, limits };
  }
}
