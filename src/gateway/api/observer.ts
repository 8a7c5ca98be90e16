import { safeMessage, type Visit } from '../../check/capture-session.ts';
import { findBaseline } from '../../check/outlines.ts';
import type { Observation } from '../../contracts/json/observations.ts';
import { type Call, scrubbedCall } from '../../lifecycle/calls.ts';
import { atLeast } from '../../model/finding.ts';
import type { HttpAnswer } from '../../net/request.ts';
import { captureOfObservations } from '../../sources/api/capture.ts';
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
  #responses: { probe: string; observation: Observation; visit: Visit }[] = [];
  #working: Promise<void> | undefined;

  constructor(instance: () => Gated, host: Host, listener: Listener) {
    this.#instance = instance;
    this.#host = host;
    this.#listener = listener;
  }

  /** Any answer of the vendor, for its deprecation signals. */
  heard({ url, status, headers }: HttpAnswer, sent: Record<string, string>, subject: string, visit: Visit): void {
    const responseHeaders = Object.entries(headers).flatMap(([name, values]) =>
      values.map((value) => [name, visit.redact(value)] as const),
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

  saw(probe: string, observation: Observation, visit: Visit): void {
    if (this.#responses.length < MOST_WAITING) this.#responses.push({ probe, observation, visit });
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
        for (const { probe, observation, visit } of responses) await this.#compare(instance, probe, observation, visit);
      } catch (error) {
        if (!this.#host.monitor.parts.stop?.aborted)
          this.#host.log.error(`${instance.id}: a call was not observed: ${safeMessage(error, instance)}`);
      }
    }
    this.#working = undefined;
  }

  /** One caller's record may just be unlike the sampled ones, so a check decides whether it is drift. */
  async #compare(instance: Gated, probe: string, observation: Observation, visit: Visit): Promise<void> {
    const { monitor } = this.#host;
    const baseline = await findBaseline(monitor.parts, [instance.id, ...instance.fallbacks]);
    const { findings } = await monitor.judge(
      instance,
      captureOfObservations(Object.fromEntries([[probe, observation]])),
      baseline,
      visit,
    );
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
