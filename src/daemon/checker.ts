import type { Applied, MappingDesk } from '../actions/proposals.ts';
import { calmAfter, renewed } from '../check/cache.ts';
import { safeMessage } from '../check/capture-session.ts';
import type { Seen } from '../check/check.ts';
import type { Instance } from '../config/load.ts';
import { DEFAULT_INCIDENTS } from '../config/schema.ts';
import { announceCheck } from '../incidents/plan.ts';
import { stepsOf } from '../incidents/transitions.ts';
import { causeOfMapping, causesOf } from '../model/causes.ts';
import { UnavailableError } from '../model/errors.ts';
import type { Incident } from '../model/incident.ts';
import type { InstanceReport, InstanceState } from '../model/instance.ts';
import { isBroken } from '../model/mapping.ts';
import { emptyListNotes } from '../schema/samples/compare.ts';
import type { Change } from '../store/transaction.ts';
import { plural } from '../text/visible.ts';
import type { Cause } from './dispatcher.ts';
import { announceNotices } from './notices.ts';
import { logFailure, publish, type Runtime, tagsOf } from './runtime.ts';
import type { Watcher } from './workspace-watcher.ts';

const incidentSettingsOf = (instance: Instance) =>
  'settings' in instance ? instance.settings.incidents : DEFAULT_INCIDENTS;

const isSame = (a: Incident, b: Incident | undefined) => JSON.stringify(a) === JSON.stringify(b);

/** What a check set out from. */
interface Start {
  stamp: string;
  revision: number;
  outages: number;
}

/** What a check has found, and done, before it is recorded. */
interface Result {
  seen: Seen;
  confirmed: string[] | undefined;
  applied: readonly Applied[];
}

function whyOf({ check: { state, counts, error }, report }: Seen): string | undefined {
  const broken = plural(report.mappings.filter(isBroken).length, 'broken mapping');
  return (
    error ?? (state === 'drifted' ? `${counts.breaking} breaking, ${counts.warning} warning, ${broken}` : undefined)
  );
}

/** One check in the daemon: capture, confirm, and record it with its incidents and alerts in one transaction. */
export class Checker {
  /** Why the last check could not be stored. */
  storeError: string | undefined;
  readonly #runtime: Runtime;
  readonly #mappings: MappingDesk;
  readonly #watcher: Watcher;

  constructor(runtime: Runtime, mappings: MappingDesk, watcher: Watcher) {
    this.#runtime = runtime;
    this.#mappings = mappings;
    this.#watcher = watcher;
  }

  async check(instance: Instance, applied: readonly Applied[] = []): Promise<InstanceReport> {
    const { store } = this.#runtime;
    const { outages } = store;
    const stamp = await this.#watcher.freshStampOf(instance);
    const start = { stamp, outages, revision: (await store.footing(instance.id))?.revision ?? 0 };
    return this.#conclude(instance, start, await this.#observe(instance), applied);
  }

  /** A check that nobody waits for. Where nothing has changed it ends at the capture, and is only counted. */
  async checkFor(instance: Instance, cause: Cause): Promise<InstanceReport | undefined> {
    const { store, monitor, stop, events } = this.#runtime;
    stop.throwIfAborted();
    const [{ outages }, stamp, footing] = [store, this.#watcher.stampOf(instance), await store.footing(instance.id)];
    const holds = footing?.stamp === stamp;
    if (holds && cause === 'changed') return undefined;
    if (!holds || !footing.calm || footing.calm.until <= Date.now()) return this.check(instance);
    const started = Date.now();
    const seen = await monitor.observeUnless(instance, footing.calm);
    stop.throwIfAborted();
    const { line, check, revision } = footing;
    const calm = seen && renewed(footing.calm, seen);
    if (seen && !calm) return this.#conclude(instance, { stamp, outages, revision }, seen, []);
    const timing = { checkedAt: new Date(started).toISOString(), durationMs: Date.now() - started };
    const counted = store.repeats.add({ line, ...timing, renewal: calm && { instance: instance.id, revision, calm } });
    const data = { target: instance.id, ...check, ...timing, times: check.times + 1 };
    this.#storing(counted).then(
      () => events.emit('event', { type: 'check', data }),
      logFailure(this.#runtime, `${instance.id}: the check was not recorded`),
    );
    return undefined;
  }

  async #storing<T>(writing: Promise<T>): Promise<T> {
    try {
      const result = await writing;
      this.storeError = undefined;
      return result;
    } catch (error) {
      this.storeError = safeMessage(error, { secrets: [] });
      throw error;
    }
  }

  async #conclude(instance: Instance, start: Start, first: Seen, earlier: readonly Applied[]): Promise<InstanceReport> {
    const { events, log, store } = this.#runtime;
    const { seen, confirmed } = await this.#confirm(instance, first);
    // A failure of our own database must not be laid at the vendor's door.
    if (store.outages !== start.outages && (seen.check.error ?? seen.report.mappings.find(({ error }) => error)))
      throw new UnavailableError('the database was out of reach during the check');
    const settled = confirmed?.length === causesOf(seen.report).length;
    const applied =
      settled && seen.assessments?.length && 'settings' in instance
        ? await this.#storing(this.#mappings.review(instance, seen.assessments))
        : [];
    // What is already repaired opens no incident.
    const mended = new Set(
      seen.report.mappings.filter(({ name }) => applied.some((each) => each.name === name)).map(causeOfMapping),
    );
    const result = {
      // Without its memo, an unsettled capture is judged in full again next time.
      seen: settled ? seen : { ...seen, memo: undefined },
      confirmed: confirmed?.filter((cause) => !mended.has(cause)),
      applied: [...earlier, ...applied],
    };
    const recorded = await this.#storing(
      store.change(instance.target, (change) => this.#record(change, instance, start, result)),
    );
    // Another node, or the CLI, has recorded something since this check began, and may have seen a later state.
    if (!recorded) return this.check(instance, result.applied);
    publish(this.#runtime, recorded.incidents, recorded.items);
    events.emit('event', { type: 'check', data: { target: instance.id, ...seen.check } });
    const [{ state }, why] = [seen.check, whyOf(seen)];
    if (recorded.before !== state)
      log.info(`${instance.id} is ${state}${why ? `: ${why}` : ''}`, { target: instance.id, state });
    return applied.length > 0 ? this.check(instance) : seen.report;
  }

  async #observe(instance: Instance): Promise<Seen> {
    const { stop, monitor } = this.#runtime;
    stop.throwIfAborted();
    const seen = await monitor.observe(instance);
    // A capture that was cut off by the stop says nothing about the vendor.
    stop.throwIfAborted();
    return seen;
  }

  /** New drift, and the end of a drift, count only if a second capture shows them too: one bad server wakes nobody. */
  async #confirm(instance: Instance, first: Seen): Promise<Omit<Result, 'applied'>> {
    if (first.report.state === 'unreachable') return { seen: first, confirmed: undefined };
    const causes = causesOf(first.report);
    const drift = (await this.#runtime.store.incidents.unresolvedOf([instance.id])).find(
      ({ kind }) => kind === 'drift',
    );
    // An empty list shows no drift, but it does not show that the drift has ended either.
    const isBlind =
      drift &&
      drift.baseline === first.report.baseline?.hash &&
      emptyListNotes(first.report.notes).some((note) => !drift.blindSpots?.includes(note));
    if (isBlind && causes.every((cause) => drift.causes.includes(cause))) return { seen: first, confirmed: undefined };
    const isNews =
      causes.length > 0
        ? causes.some((cause) => !drift?.causes.includes(cause))
        : drift !== undefined && drift.baseline === first.report.baseline?.hash;
    if (!isNews) return { seen: first, confirmed: causes };
    const second = await this.#observe(instance);
    if (second.report.state === 'unreachable') return { seen: first, confirmed: undefined };
    const again = causesOf(second.report);
    const inBoth = again.filter((cause) => causes.includes(cause));
    return { seen: second, confirmed: inBoth.length > 0 || causes.length + again.length === 0 ? inBoth : undefined };
  }

  async #record(change: Change, instance: Instance, start: Start, { seen, confirmed, applied }: Result) {
    const { report } = seen;
    const { revision, alerted: told } = await change.stateOf(instance.id);
    if (revision !== start.revision) return undefined;
    const settings = incidentSettingsOf(instance);
    const counted = Math.max(settings.failures, settings.recoveries);
    const earlier = (await change.checks.recent(instance.id, counted)).flatMap(({ state, times }) =>
      Array<InstanceState>(Math.min(times, counted)).fill(state),
    );
    const unresolved = await change.incidents.around(instance.id);
    const states = [report.state, ...earlier];
    const situation = { report, confirmed, states, unresolved, settings, tags: tagsOf(instance), now: new Date() };
    const steps = stepsOf(situation);
    const { alerted, items: alerts } = announceCheck(this.#runtime, seen, told, situation, steps, applied);
    const notices = announceNotices(this.#runtime, instance, seen.book, report.notices, report.state !== 'unreachable');
    const before = new Map(unresolved.map((incident) => [incident.id, incident]));
    const stepped = steps.map(({ incident }) => incident);
    const incidents = stepped.filter((incident) => !isSame(incident, before.get(incident.id)));
    const standing = [...new Map([...before, ...stepped.map((each) => [each.id, each] as const)]).values()].filter(
      ({ target, state }) => target === instance.id && state !== 'resolved',
    );
    const calm = calmAfter(instance, seen, notices.book, standing, situation);
    const items = [...alerts, ...notices.items];
    await change.record({ ...seen, calm, stamp: start.stamp }, { alerted, book: notices.book, incidents, items });
    return { incidents, items, before: earlier[0] };
  }
}
