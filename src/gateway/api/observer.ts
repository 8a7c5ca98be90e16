import type { CaptureSession } from '../../check/capture-session.ts';
import { findBaseline } from '../../check/inputs.ts';
import { compareCapture } from '../../check/uncached.ts';
import type { Observation } from '../../contracts/json/observations.ts';
import { type Call, scrubbedCall } from '../../lifecycle/calls.ts';
import { atLeast } from '../../model/finding.ts';
import type { HttpAnswer } from '../../net/request.ts';
import { captureOfObservations } from '../../sources/api/capture.ts';
import { safeMessage } from '../../text/safe-message.ts';
import type { Gated, Host, Listener } from '../backend.ts';

const GATHER_MS = 250;
/** Under more load than the comparisons keep up with, responses are passed over; a caller never waits for them. */
const MOST_WAITING = 100;
/** A record that merely differs from the sampled ones must not cause a check at every call. */
const SUSPICION_MS = 300_000;

/** Learns from the calls that pass through, after their callers have been answered. */
export class Observer {
  readonly #instance: () => Gated;
  readonly #host: Host;
  readonly #listener: Listener;
  /** When each finding last caused a check. */
  readonly #suspected = new Map<string, number>();
  #calls: Call[] = [];
  #responses: { probe: string; observation: Observation; session: CaptureSession }[] = [];
  #working: Promise<void> | undefined;

  constructor(instance: () => Gated, host: Host, listener: Listener) {
    this.#instance = instance;
    this.#host = host;
    this.#listener = listener;
  }

  /** Any answer of the vendor, for its deprecation signals. */
  noteHeaders(
    { url, status, headers }: HttpAnswer,
    sent: Record<string, string>,
    subject: string,
    session: CaptureSession,
  ): void {
    const responseHeaders = Object.entries(headers).flatMap(([name, values]) =>
      values.map((value) => [name, session.redact(value)] as const),
    );
    const kept = this.#instance().settings.signals.flatMap(({ header }) => header ?? []);
    this.#calls.push({
      ...scrubbedCall(
        { method: 'GET', url: url.href, status, requestHeaders: Object.entries(sent), responseHeaders },
        kept,
      ),
      subject,
    });
    this.#start();
  }

  noteBody(probe: string, observation: Observation, session: CaptureSession): void {
    if (this.#responses.length < MOST_WAITING) this.#responses.push({ probe, observation, session });
    this.#start();
  }

  async idle(): Promise<void> {
    await this.#working;
  }

  #start(): void {
    this.#working ??= this.#work();
  }

  async #work(): Promise<void> {
    while (this.#calls.length + this.#responses.length > 0) {
      await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
      const [instance, calls, responses] = [this.#instance(), this.#calls, this.#responses];
      [this.#calls, this.#responses] = [[], []];
      try {
        if (calls.length > 0) await this.#host.record(instance, calls);
        for (const { probe, observation, session } of responses)
          await this.#compare(instance, probe, observation, session);
      } catch (error) {
        if (!this.#host.services.stop?.aborted)
          this.#host.log.error(`${instance.id}: a call was not observed: ${safeMessage(error, instance)}`);
      }
    }
    this.#working = undefined;
  }

  /** One caller's record may just be unlike the sampled ones, so a check decides whether it is drift. */
  async #compare(instance: Gated, probe: string, observation: Observation, session: CaptureSession): Promise<void> {
    const { services } = this.#host;
    const baseline = await findBaseline(services.workspace.files, instance);
    const capture = captureOfObservations(Object.fromEntries([[probe, observation]]));
    const { findings } = await compareCapture(services, instance, session, capture, baseline);
    const own = findings.filter(
      ({ subjects, severity, rule }) =>
        subjects.includes(probe) && atLeast(severity, 'warning') && rule !== 'subject-removed',
    );
    if (own[0]) this.#listener.onMisfit(probe, own[0].message);
    for (const [id, at] of this.#suspected) if (Date.now() - at > SUSPICION_MS) this.#suspected.delete(id);
    const fresh = own.filter(({ id }) => !this.#suspected.has(id));
    for (const { id } of fresh) this.#suspected.set(id, Date.now());
    if (fresh.length > 0) this.#host.suspect(instance.id);
  }
}
