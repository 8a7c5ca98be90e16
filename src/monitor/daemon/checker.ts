import { escalate } from '../../lifecycle/escalation.ts';
import { causeOf, causeOfMapping, causesOf } from '../../model/causes.ts';
import type { Incident } from '../../model/incident.ts';
import type { InstanceReport, InstanceState } from '../../model/instance.ts';
import { isBroken } from '../../model/mapping.ts';
import type { Notice, NoticeBook } from '../../model/notice.ts';
import { emptyListNotes } from '../../schema/samples/compare.ts';
import type { Observation } from '../../store/store.ts';
import { plural } from '../../text/visible.ts';
import type { Instance } from '../config/load.ts';
import { DEFAULT_INCIDENTS } from '../config/schema.ts';
import type { Applied, MappingDesk } from '../mend/desk.ts';
import type { Monitor } from '../monitor.ts';
import { noticesOf } from '../notices/gather.ts';
import { type Situation, type Step, siblingsOf, stepsOf } from './incidents.ts';
import { announcerFor, publish, type Runtime, tagsOf } from './runtime.ts';

type Seen = Awaited<ReturnType<Monitor['observe']>>;

const incidentSettingsOf = (instance: Instance) =>
  'settings' in instance ? instance.settings.incidents : DEFAULT_INCIDENTS;

const isSame = (a: Incident, b: Incident | undefined) => JSON.stringify(a) === JSON.stringify(b);

/** One check in the daemon: capture, confirm, and record it with its incidents and alerts in one transaction. */
export class Checker {
  readonly #runtime: Runtime;
  readonly #mappings: MappingDesk;

  constructor(runtime: Runtime, mappings: MappingDesk) {
    this.#runtime = runtime;
    this.#mappings = mappings;
  }

  async check(instance: Instance): Promise<InstanceReport> {
    const { incidentTurns, events, log, store } = this.#runtime;
    const { seen, confirmed } = await this.#observeAndConfirm(instance);
    const settled = confirmed?.length === causesOf(seen.report).length;
    const applied =
      settled && seen.assessments && 'settings' in instance
        ? await this.#mappings.review(instance, seen.assessments)
        : [];
    // What is already repaired opens no incident.
    const mended = new Set(
      seen.report.mappings.filter(({ name }) => applied.some((each) => each.name === name)).map(causeOfMapping),
    );
    const standing = confirmed?.filter((cause) => !mended.has(cause));
    const { failures, recoveries } = incidentSettingsOf(instance);
    const earlier = (await store.checks.recent(instance.id, Math.max(failures, recoveries))).map(({ state }) => state);
    // Without its memo, an unsettled capture is judged in full again next time.
    await incidentTurns.run(instance.target, () =>
      this.#record(instance, settled ? seen : { ...seen, memo: undefined }, standing, applied, earlier),
    );
    const { state, counts, error } = seen.check;
    events.emit('event', { type: 'check', data: { target: instance.id, ...seen.check } });
    const why =
      error ??
      (state === 'drifted'
        ? `${counts.breaking} breaking, ${counts.warning} warning, ${plural(seen.report.mappings.filter(isBroken).length, 'broken mapping')}`
        : undefined);
    if (earlier[0] !== state)
      log.info(`${instance.id} is ${state}${why ? `: ${why}` : ''}`, { target: instance.id, state });
    return applied.length > 0 ? this.check(instance) : seen.report;
  }

  /** Looks at an instance's notices again without a capture. */
  async reviewNotices(instance: Instance): Promise<void> {
    const { store, stop } = this.#runtime;
    const book = await store.noticeBook(instance.id);
    if (!book || stop.aborted) return;
    const traffic = (await store.traffic(instance.id)).get(instance.id) ?? [];
    const announced = this.#announceNotices(instance, book, noticesOf(instance, book, traffic, new Date()), false);
    if (announced.items.length === 0 && announced.book.nearestSunset === book.nearestSunset) return;
    await store.recordConsequences(instance.id, announced);
    publish(this.#runtime, [], announced.items);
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
  async #observeAndConfirm(instance: Instance): Promise<{ seen: Seen; confirmed: string[] | undefined }> {
    const first = await this.#observe(instance);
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

  async #record(
    instance: Instance,
    seen: Seen,
    confirmed: string[] | undefined,
    applied: readonly Applied[],
    earlier: readonly InstanceState[],
  ): Promise<void> {
    const { store } = this.#runtime;
    const { report } = seen;
    const unresolved = await store.incidents.unresolved(instance.target);
    const situation: Situation = {
      report,
      confirmed,
      states: [report.state, ...earlier],
      unresolved,
      settings: incidentSettingsOf(instance),
      tags: tagsOf(instance),
      now: new Date(),
    };
    const steps = stepsOf(situation);
    const { alerted, items } = await this.#announce(seen, situation, steps, applied);
    const notices = this.#announceNotices(instance, seen.book, report.notices, report.state !== 'unreachable');
    const incidents = steps
      .map(({ incident }) => incident)
      .filter(
        (incident) =>
          !isSame(
            incident,
            unresolved.find(({ id }) => id === incident.id),
          ),
      );
    const all = [...items, ...notices.items];
    await store.record(seen, { alerted, book: notices.book, incidents, items: all });
    publish(this.#runtime, incidents, all);
  }

  async #announce(observation: Observation, situation: Situation, steps: readonly Step[], applied: readonly Applied[]) {
    const { report, confirmed, unresolved, tags } = situation;
    const announcer = announcerFor(this.#runtime, report.id, tags);
    const incident = steps.find((step) => step.incident.kind === 'drift' && step.event !== 'resolved')?.incident;
    const earlier = unresolved.filter(({ id }) => id === incident?.id);
    const known = new Set(
      [...earlier, ...siblingsOf(situation, 'drift').filter(({ group }) => group === incident?.group)].flatMap(
        ({ causes }) => causes,
      ),
    );
    const findings = report.findings.filter(
      (finding) => finding.severity === 'info' || confirmed?.includes(causeOf(finding)),
    );
    const drift =
      confirmed &&
      announcer.drift(
        { ...observation, report: { ...report, findings } },
        await this.#runtime.store.alerted(report.id),
        known,
        incident,
      );
    // A drift alert names the mappings that it breaks, so those need no alert of their own.
    const told = new Set(drift?.items.map(({ channel }) => channel));
    const ofMappings = report.mappings.flatMap((mapping) =>
      applied
        .filter(({ name }) => name === mapping.name)
        .flatMap(({ written }) => (written ? announcer.mapping(mapping, written, incident) : [])),
    );
    const broken = report.mappings
      .filter((mapping) => confirmed?.includes(causeOfMapping(mapping)) && !known.has(causeOfMapping(mapping)))
      .flatMap((mapping) => announcer.mapping(mapping, undefined, incident));
    const ofIncidents = steps.flatMap(({ incident: each, event }) => {
      if (event === 'reminder' || event === 'resolved') return announcer.incident(`incident.${event}`, each);
      return event === 'opened' && each.kind === 'unreachable' ? announcer.incident('target.unreachable', each) : [];
    });
    return {
      alerted: drift?.alerted,
      items: [
        ...(drift?.items ?? []),
        ...broken.filter(({ channel }) => !told.has(channel)),
        ...ofMappings,
        ...ofIncidents,
      ],
    };
  }

  /** The book after what is new in it has been said, and the alerts that say it. */
  #announceNotices(instance: Instance, book: NoticeBook, notices: readonly Notice[], isFresh: boolean) {
    // Without its settings, nothing is known of what the instance uses. Before its first capture, a digest would be premature.
    if ('problem' in instance || (!book.told && !isFresh && notices.length === 0)) return { book, items: [] };
    const { told, events } = escalate(book.told, notices, instance.settings.sunsetSteps, isFresh);
    return {
      book: { ...book, told, nearestSunset: notices.find(({ used, snoozed }) => used && !snoozed)?.sunsetAt },
      items: announcerFor(this.#runtime, instance.id, tagsOf(instance)).notices(events),
    };
  }
}
