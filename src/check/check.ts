import type { Analyse, BaselineFile, Job } from '../analysis/analyse.ts';
import { withDeadline } from '../concurrency/deadline.ts';
import type { Instance } from '../config/load.ts';
import { type FetchPart, type Reading, readContract } from '../contracts/read.ts';
import type { Approval } from '../model/contract.ts';
import { dayOf } from '../model/days.ts';
import { InputError } from '../model/errors.ts';
import type { Outcome } from '../model/instance.ts';
import type { FeedState, NoticeBook, Sighting } from '../model/notice.ts';
import { VERSION } from '../model/version.ts';
import { type Capture, type CaptureContext, NO_PARTS, type Validators } from '../sources/source.ts';
import type { Calm, Observation, Store } from '../store/store.ts';
import { sha256 } from '../text/stringify.ts';
import { type Equipment, type Ready, safeMessage, Visit } from './capture-session.ts';
import { type Assessment, assessMappings, mappingsDigest } from './mappings/assess.ts';
import { followFeed, noticesOf } from './notices/gather.ts';
import { SILENT } from './notices/responses.ts';
import { findBaseline, Outlines } from './outlines.ts';
import { checkOf, type Failure, reportOf, reportOfFailure, withMappings } from './result.ts';

export interface MonitorParts extends Equipment {
  analyse: Analyse;
  /** Absent where there is no data folder, as in CI. */
  store?: Store;
  explain?: boolean;
}

type Compared = Omit<Observation, 'check'> & {
  declared: Sighting[];
  heard?: string;
  /** Absent where the last result still holds. */
  judge?: () => Promise<Assessment[]>;
};

export interface Seen extends Observation {
  book: NoticeBook;
  assessments?: Assessment[] | undefined;
  /** The signature of the responses' deprecation signals. */
  heard?: string | undefined;
}

type FeedReading = { feed?: FeedState; notes: string[] };

const FEED_NOTE = 'feed: ';

const failureIn =
  (visit: Visit) =>
  (error: unknown): Failure => ({ error: safeMessage(error, visit), steps: visit.steps });

function unreachable(id: string, failure: Failure, earlier: NoticeBook | undefined): Compared {
  return {
    report: reportOfFailure(id, failure),
    declared: earlier?.sightings.filter(({ origin }) => origin === 'contract') ?? [],
  };
}

const hasValidators = (from: Validators | undefined) => (from?.etag ?? from?.lastModified) !== undefined;

/** A source that has begun to give validators can be asked more cheaply from now on. */
const isNewlyTagged = ({ validators }: Capture, calm: Calm) => !hasValidators(calm) && hasValidators(validators);

async function captureAfresh({ settings }: Ready, context: CaptureContext): Promise<Capture> {
  const capture = await settings.source.capture(context);
  if (capture === 'not-modified') throw new InputError('the server answered "not modified" to a plain request');
  return capture;
}

/** Captures instances and compares them with their baselines. The CLI and the daemon both go through it. */
export class Monitor {
  readonly outlines: Outlines;
  readonly parts: MonitorParts;

  constructor(parts: MonitorParts) {
    this.outlines = new Outlines(parts);
    this.parts = parts;
  }

  /** A failed capture does not throw: it is an `unreachable` report. The caller records it. */
  async observe(instance: Instance): Promise<Seen> {
    const [visit, started] = [new Visit(instance, this.parts), new Date()];
    const reading = this.#readFeed(instance);
    const compared = await visit.run((ready, context) => this.#compare(ready, context, visit)).catch(failureIn(visit));
    return this.#conclude(instance, visit, started, compared, reading);
  }

  /** The same, but it gives nothing where the source still answers as it did; then only the capture's hash is worked out. */
  async observeUnless(instance: Instance, calm: Calm): Promise<Seen | undefined> {
    const [visit, started] = [new Visit(instance, this.parts), new Date()];
    const compare = async (ready: Ready, context: CaptureContext) => {
      const validators = hasValidators(calm) ? calm : undefined;
      const capture = await ready.settings.source.capture({ ...context, validators });
      const fresh = capture === 'not-modified' ? undefined : capture;
      const heard = visit.responses.signature(fresh?.document.bytes);
      const isSame = !fresh || (sha256(fresh.document.bytes) === calm.digest && !isNewlyTagged(fresh, calm));
      if (isSame && (heard === calm.heard || heard === SILENT)) return undefined;
      return this.#compare(ready, context, visit, fresh);
    };
    const compared = await visit.run(compare).catch(failureIn(visit));
    return compared && this.#conclude(instance, visit, started, compared, Promise.resolve({ notes: [] }));
  }

  async #conclude(
    instance: Instance,
    visit: Visit,
    started: Date,
    result: Compared | Failure,
    reading: Promise<FeedReading>,
  ): Promise<Seen> {
    const { store } = this.parts;
    const earlier = await store?.noticeBook(instance.id);
    const compared = 'report' in result ? result : unreachable(instance.id, result, earlier);
    // Outside the capture's time limit, so that a slow mapping does not make its target unreachable.
    const assessments = await compared.judge?.();
    const { feed, notes } = await reading;
    const heard = visit.responses
      .all(earlier?.sightings ?? [], compared.report.state !== 'unreachable')
      .map((sighting) => visit.redactSighting(sighting));
    const book = { sightings: [...heard, ...compared.declared], feed, told: earlier?.told };
    const notices = noticesOf(instance, book, (await store?.traffic(instance.id))?.get(instance.id) ?? [], new Date());
    const ownNotes = compared.report.notes.filter((note) => !note.startsWith(FEED_NOTE));
    // A mapping in trouble is judged at every check, so the daemon has its proposal whoever saw the break first.
    const memo = assessments?.some(({ report }) => report.status !== 'unaffected') ? undefined : compared.memo;
    const seen = {
      memo,
      packed: compared.packed,
      packedBaseline: compared.packedBaseline,
      heard: compared.heard,
      book,
      assessments,
      report: { ...withMappings(compared.report, assessments), notices, notes: [...ownNotes, ...notes] },
    };
    return { ...seen, check: checkOf(seen.report, started) };
  }

  /** What a capture made now means for an instance's mappings. */
  async assess(instance: Instance): Promise<Assessment[]> {
    const { outcome, material, ready } = await this.visit(instance, (each, context, visit) =>
      this.analyseAfresh(each, context, visit),
    );
    if (!outcome.baseline)
      throw new InputError(`${instance.id} has no baseline yet. Make one with: driftmend approve ${instance.id}`);
    return assessMappings(this.parts, ready, outcome, material);
  }

  /** An instance's contract as it is now, without a baseline. It is read in this thread. */
  read(instance: Instance): Promise<Reading> {
    return this.visit(instance, async (ready, context, visit) => {
      const capture = await captureAfresh(ready, context);
      return readContract(capture.document, this.#job(ready, capture, visit).read, capture.fetchPart ?? NO_PARTS);
    });
  }

  /** What a capture gives by itself: its subjects, its deprecations and its packed snapshot. */
  async describe(ready: Ready, context: CaptureContext, visit: Visit) {
    const capture = await captureAfresh(ready, context);
    const { specs } = await this.#baselines(ready);
    const job = { ...this.#job(ready, capture, visit), specs, mapped: [], stored: '', listsSubjects: true };
    return this.#analyse(job, capture.fetchPart, context, visit);
  }

  /** Compares what was captured elsewhere, as by the gateway, with a baseline. */
  async judge(ready: Ready, capture: Capture, baseline: BaselineFile | undefined, visit: Visit): Promise<Outcome> {
    const job = { ...this.#job(ready, capture, visit), mapped: [], baseline };
    const analyse = (signal: AbortSignal) => this.parts.analyse(job, NO_PARTS, signal);
    return (await withDeadline(ready.settings.limits, analyse, this.parts.stop)).outcome;
  }

  /** Does other work with an instance's credentials. A failure names the instance, and holds no secret. */
  async visit<T>(
    instance: Instance,
    work: (instance: Ready, context: CaptureContext, visit: Visit) => Promise<T>,
  ): Promise<T> {
    const visit = new Visit(instance, this.parts);
    try {
      return await visit.run((ready, context) => work(ready, context, visit));
    } catch (error) {
      throw new InputError(`${instance.id}: ${safeMessage(error, visit)}`);
    }
  }

  /** A changelog that cannot be read is a note: the contract was still checked. */
  async #readFeed(instance: Instance): Promise<FeedReading> {
    const settings = 'settings' in instance ? instance.settings.feed : undefined;
    if (!settings) return { notes: [] };
    const visit = new Visit(instance, this.parts);
    let known: FeedState | undefined;
    try {
      known = (await this.parts.store?.noticeBook(instance.id))?.feed;
      const feed = await visit.run(async (ready, context) =>
        followFeed(settings, known, (await this.outlines.of(ready)).subjects, context, this.parts.threads),
      );
      return {
        feed: { ...feed, sightings: feed.sightings.map((sighting) => visit.redactSighting(sighting)) },
        notes: [],
      };
    } catch (error) {
      return { feed: known, notes: [FEED_NOTE + safeMessage(error, visit)] };
    }
  }

  /** The instance's baseline or the one that it inherits, and those of the specs that its probes name. */
  async #baselines({ id, fallbacks, settings }: Ready): Promise<Pick<Job, 'baseline' | 'specs'>> {
    const specs = await Promise.all((settings.source.specs ?? []).map((spec) => findBaseline(this.parts, [spec])));
    return {
      baseline: await findBaseline(this.parts, [id, ...fallbacks]),
      specs: specs.filter((spec) => spec !== undefined),
    };
  }

  #job({ id, settings }: Ready, { document, kind }: Capture, { secrets }: Visit): Job {
    const { limits, maps, direction, uses, ignore, rules } = settings;
    return {
      id,
      document,
      mapped: Object.values(settings.mappings).map(({ subject }) => subject),
      read: { kind: kind ?? settings.kind, limits, maps, secrets },
      compare: { direction, policy: { uses, ignore, rules }, today: dayOf(new Date()), explain: this.parts.explain },
    };
  }

  async #analyse(job: Job, fetchPart: FetchPart | undefined, { signal }: CaptureContext, visit: Visit) {
    const { outcome, ...rest } = await this.parts.analyse(job, fetchPart ?? NO_PARTS, signal);
    return { ...rest, outcome: { ...outcome, notes: outcome.notes.map((note) => visit.redact(note)) } };
  }

  /** Captures and compares without the last check's shortcuts. With an approval, it also gives the baseline to write. */
  async analyseAfresh(ready: Ready, context: CaptureContext, visit: Visit, approval?: Approval) {
    const capture = await captureAfresh(ready, context);
    const job = { ...this.#job(ready, capture, visit), ...(await this.#baselines(ready)), approval };
    return { ready, ...(await this.#analyse(job, capture.fetchPart, context, visit)) };
  }

  /** `taken` is a capture that has just been made. */
  async #compare(instance: Ready, context: CaptureContext, visit: Visit, taken?: Capture): Promise<Compared> {
    const { store, explain } = this.parts;
    const baselines = await this.#baselines(instance);
    const expired = instance.settings.ignore?.filter(
      ({ until }) => until !== undefined && until < dayOf(new Date()),
    ).length;
    const files = [baselines.baseline ?? [], baselines.specs ?? []].flat();
    const premises = store
      ? sha256(
          [
            VERSION,
            instance.fingerprint,
            expired,
            explain,
            await mappingsDigest(this.parts, instance),
            ...files.map(({ id, bytes }) => id + sha256(bytes)),
          ].join(),
        )
      : '';
    const last = await store?.latest(instance.id);
    const memo = last?.memo?.premises === premises ? last.memo : undefined;

    const capture =
      taken ??
      (last && hasValidators(memo)
        ? await instance.settings.source.capture({ ...context, validators: memo })
        : await captureAfresh(instance, context));
    const heard = store && visit.responses.signature(capture === 'not-modified' ? undefined : capture.document.bytes);
    const fresh =
      capture === 'not-modified'
        ? memo
        : { premises, digest: store ? sha256(capture.document.bytes) : '', ...capture.validators };
    if (last && memo && memo.digest === fresh?.digest)
      return { report: last.report, memo: { ...fresh, declared: memo.declared }, declared: memo.declared, heard };
    if (capture === 'not-modified' || !fresh)
      throw new InputError('the server answered "not modified" to a plain request');

    let isSplit = false;
    const fetchPart: FetchPart = (uri) => {
      isSplit = true;
      return (capture.fetchPart ?? NO_PARTS)(uri);
    };
    const known = last?.report.snapshot ?? '';
    const stored = store && ((await store.hasSnapshot(known)) ? known : '');
    const { outcome, declared, material, packed, packedBaseline } = await this.#analyse(
      {
        ...this.#job(instance, capture, visit),
        ...baselines,
        stored,
        storedBaseline: store && (last?.report.baseline?.hash ?? ''),
      },
      fetchPart,
      context,
      visit,
    );
    const judge = () => assessMappings(this.parts, instance, outcome, outcome.baseline && material);
    // The other files of a split contract can change while the main one does not.
    return {
      report: reportOf(instance.id, outcome),
      declared,
      heard,
      packed,
      packedBaseline,
      judge,
      memo: isSplit ? undefined : { ...fresh, declared },
    };
  }
}
