import type { ProposalService } from '../actions/proposals.ts';
import { type CacheMiss, renewedEntry, whyNotFresh } from '../check/cache.ts';
import { runCheck } from '../check/check.ts';
import type { CheckResult } from '../check/result.ts';
import { type Instance, isResolved } from '../config/instance.ts';
import { confirm, isFullyConfirmed } from '../incidents/confirmation.ts';
import type { AppliedRepair } from '../incidents/plan.ts';
import { UnavailableError } from '../model/errors.ts';
import type { InstanceReport } from '../model/instance.ts';
import { isBroken } from '../model/mapping.ts';
import type { CacheEntry, CheckState } from '../store/store.ts';
import type { Transaction } from '../store/transaction.ts';

import { plural } from '../text/visible.ts';
import { type Committed, type ConfirmedCheck, commitCheck } from './commit.ts';
import type { CheckTrigger } from './dispatcher.ts';
import { alertContextOf, logFailure, publish, type Runtime } from './runtime.ts';
import type { WorkspaceWatcher } from './workspace-watcher.ts';

/** A check is made again when it has applied a repair, or when another check has overtaken it. */
const MOST_ROUNDS = 5;

/** What the store and the workspace were like when a check began. */
interface Start {
  stamp: string;
  revision: number;
  outages: number;
}

/** A check that has been made, and is yet to be recorded. */
interface Round {
  start: Start;
  result: CheckResult;
}

function stateDetail({ check: { state, counts, error }, report }: CheckResult): string {
  if (error) return `: ${error}`;
  if (state !== 'drifted') return '';
  const broken = plural(report.mappings.filter(isBroken).length, 'broken mapping');
  return `: ${counts.breaking} breaking, ${counts.warning} warning, ${broken}`;
}

/**
 * Runs checks in the daemon, and records each with its incidents and alerts. It holds no lock while it waits for a vendor.
 * Instead, a result is committed only if the instance's revision is still the one that the check began with.
 */
export class Checker {
  /** How many scheduled checks could not reuse the last result, by the reason. */
  readonly cacheMisses = new Map<CacheMiss, number>();
  readonly #runtime: Runtime;
  readonly #proposals: ProposalService;
  readonly #watcher: WorkspaceWatcher;

  constructor(runtime: Runtime, proposals: ProposalService, watcher: WorkspaceWatcher) {
    this.#runtime = runtime;
    this.#proposals = proposals;
    this.#watcher = watcher;
  }

  /** A check that someone has asked for. It always gives a whole report. */
  checkNow(instance: Instance): Promise<InstanceReport> {
    return this.#check(instance)
      .then((round) => this.#record(instance, round))
      .catch(this.#notRecorded(instance.id));
  }

  /** A check that nobody waits for. If the last result still holds, it is only counted. */
  checkInBackground(instance: Instance, trigger: CheckTrigger): Promise<void> {
    return this.#checkOrCount(instance, trigger).catch(this.#notRecorded(instance.id));
  }

  async #checkOrCount(instance: Instance, trigger: CheckTrigger): Promise<void> {
    const { store, services, stop } = this.#runtime;
    stop.throwIfAborted();
    const { outages } = store;
    const stamp = this.#watcher.stampOf(instance);
    const state = await store.checkState(instance.id);
    // Another node, or a person's request, has already made the check that this change called for.
    if (trigger === 'changed' && state?.stamp === stamp) return;

    const started = Date.now();
    const notFresh = whyNotFresh(state, stamp, started);
    if (notFresh || !state?.cache) {
      const round = await this.#check(instance);
      this.#countMiss(round.result.cacheMiss ?? notFresh);
      await this.#record(instance, round);
      return;
    }
    const result = await runCheck(services, instance, state.cache);
    stop.throwIfAborted();
    if (result === 'unchanged') return this.#countUnchanged(instance, state, started);
    this.#countMiss(result.cacheMiss);
    const renewed = renewedEntry(state.cache, result);
    if (renewed) return this.#countUnchanged(instance, state, started, renewed);
    await this.#record(instance, { start: { stamp, outages, revision: state.revision }, result });
  }

  /** What the daemon does with a check's result. */
  async #record(instance: Instance, first: Round): Promise<InstanceReport> {
    let round = first;
    for (let roundsLeft = MOST_ROUNDS - 1; ; roundsLeft -= 1) {
      // 1. If drift began or ended, confirm that by further captures.
      const check = await this.#confirm(instance, round.result);
      const { result } = check;
      this.#refuseDatabaseOutage(round.start, result);
      // 2. Keep the proposed repairs, and apply those that `autoApply` allows.
      const applied = await this.#reviewRepairs(check);
      // 3. Plan the incidents and alerts, and 4. commit them with the result, in one transaction.
      // Where the proposals could not be kept, the next check must try again, so it gets no cache entry.
      const kept = this.#runtime.storeFaults.proposals.has(instance.id) ? { ...result, cache: undefined } : result;
      const committed = await this.#commit(round.start, { ...check, result: kept, applied });
      this.#runtime.storeFaults.checks.delete(instance.id);
      // 5. Publish the events, and wake the outbox.
      this.#publish(instance, result, committed);
      // After a repair the result is out of date. After an overtaking check, it is not known which of the two is newer.
      const isFinal = !committed.wasOvertaken && applied.length === 0;
      if (isFinal || roundsLeft === 0) return result.report;
      round = await this.#check(instance);
    }
  }

  async #check(instance: Instance): Promise<Round> {
    const { store } = this.#runtime;
    const { outages } = store;
    const stamp = await this.#watcher.freshStampOf(instance);
    const revision = (await store.checkState(instance.id))?.revision ?? 0;
    return { start: { stamp, outages, revision }, result: await this.#runCheck(instance) };
  }

  async #runCheck(instance: Instance): Promise<CheckResult> {
    const { stop, services } = this.#runtime;
    stop.throwIfAborted();
    const result = await runCheck(services, instance);
    // A capture that was cut off because the daemon is stopping says nothing about the vendor.
    stop.throwIfAborted();
    return result;
  }

  async #confirm(instance: Instance, first: CheckResult): Promise<Omit<ConfirmedCheck, 'applied'>> {
    const incidents = await this.#runtime.store.incidents.unresolvedOf([instance.id]);
    const incident = incidents.find(({ kind }) => kind === 'drift');
    // `confirm` asks for only a few captures.
    for (const results = [first]; ; results.push(await this.#runCheck(instance))) {
      const confirmation = confirm(
        results.map(({ report }) => report),
        incident,
      );
      if (confirmation === 'capture-again') continue;
      const { confirmed, isMixed, shown } = confirmation;
      return { instance, result: results[shown] ?? first, confirmed, isMixed: isMixed || incident?.mixed === true };
    }
  }

  /** A check reads our own database too, and an outage of that must not be recorded as the vendor's failure. */
  #refuseDatabaseOutage(start: Start, { report }: CheckResult): void {
    const hasError = [report, ...report.mappings].some(({ error }) => error !== undefined);
    if (hasError && this.#runtime.store.outages !== start.outages)
      throw new UnavailableError('the database was out of reach during the check');
  }

  async #reviewRepairs({
    instance,
    result,
    confirmed,
    isMixed,
  }: Omit<ConfirmedCheck, 'applied'>): Promise<AppliedRepair[]> {
    const { report, assessments } = result;
    if (!assessments?.length || !isResolved(instance) || !isFullyConfirmed(report, confirmed)) return [];
    // While answers are mixed, a repair for some of them would break the mapping for the others.
    const settings = { ...instance.settings, autoApply: instance.settings.autoApply && !isMixed };
    const { storeFaults } = this.#runtime;
    try {
      const applied = await this.#proposals.review({ ...instance, settings }, assessments);
      storeFaults.proposals.delete(instance.id);
      return applied;
    } catch (error) {
      if (error instanceof UnavailableError) throw error;
      // Proposals are encrypted, and a lost key must not keep the drift itself from being recorded.
      storeFaults.note(storeFaults.proposals, instance.id, error);
      logFailure(this.#runtime, `${instance.id}: its proposed repairs were not kept`)(error);
      return [];
    }
  }

  #commit(start: Start, check: ConfirmedCheck): Promise<Committed> {
    const { store } = this.#runtime;
    const commit = (transaction: Transaction) => commitCheck(transaction, start, check, alertContextOf(this.#runtime));
    return store.transaction(check.instance.target, commit);
  }

  #publish({ id }: Instance, result: CheckResult, committed: Committed): void {
    const { events, log } = this.#runtime;
    publish(this.#runtime, committed.incidents, committed.items);
    if (committed.wasOvertaken) return;
    events.emit('event', { type: 'check', data: { target: id, ...result.check } });
    const { state } = result.check;
    if (state !== committed.previousState) log.info(`${id} is ${state}${stateDetail(result)}`, { target: id, state });
  }

  /** It does not wait for the write, which is batched with those of other checks. */
  #countUnchanged(
    { id }: Instance,
    { historyId, check, revision }: CheckState,
    started: number,
    renewed?: CacheEntry,
  ): void {
    const { store, events, storeFaults } = this.#runtime;
    const timing = { checkedAt: new Date(started).toISOString(), durationMs: Date.now() - started };
    const renewal = renewed && { instance: id, revision, cache: renewed };
    const data = { target: id, ...check, ...timing, times: check.times + 1 };
    store.unchangedChecks.add({ historyId, ...timing, renewal }).then(
      () => {
        storeFaults.checks.delete(id);
        events.emit('event', { type: 'check', data });
      },
      (error: unknown) => {
        storeFaults.note(storeFaults.checks, id, error);
        logFailure(this.#runtime, `${id}: the check was not recorded`)(error);
      },
    );
  }

  #countMiss(reason: CacheMiss | undefined): void {
    if (reason) this.cacheMisses.set(reason, (this.cacheMisses.get(reason) ?? 0) + 1);
  }

  /** Only a write that succeeds takes the fault back, since a check can also end without writing. */
  #notRecorded(id: string): (error: unknown) => never {
    return (error) => {
      const { storeFaults } = this.#runtime;
      storeFaults.note(storeFaults.checks, id, error);
      throw error;
    };
  }
}
