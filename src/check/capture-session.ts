import { withDeadline } from '../concurrency/deadline.ts';
import { type Instance, type ResolvedInstance, requireResolved } from '../config/instance.ts';
import { InputError } from '../model/errors.ts';
import type { StepRecord } from '../model/instance.ts';
import { isObject, type Json, type JsonObject, setOwn } from '../model/json.ts';
import type { Sighting } from '../model/notice.ts';
import type { Capture, CaptureContext, Validators } from '../sources/source.ts';
import { redactData, redactMessage } from '../text/redaction.ts';
import { safeMessage } from '../text/safe-message.ts';
import { credential, type Secret } from '../text/secrets.ts';
import { visible } from '../text/visible.ts';
import { approvedContract } from './inputs.ts';
import { ResponseSightings } from './notices/responses.ts';
import type { Services } from './services.ts';

const KEPT_STEPS = 100;

/** Work that needs an instance's credentials. */
type SessionWork<T> = (instance: ResolvedInstance, context: CaptureContext, session: CaptureSession) => Promise<T>;

/**
 * The requests that one piece of work makes to an instance's vendor. It collects the secrets that turn up on the way, such
 * as OAuth tokens, so that they can be redacted, and the steps and deprecation signals, so that they can be reported.
 */
export class CaptureSession {
  readonly services: Services;
  readonly secrets: Secret[];
  readonly responses: ResponseSightings;
  /** What the source had to say about the capture. */
  readonly notes = new Set<string>();
  readonly #steps: StepRecord[] = [];
  readonly #instance: Instance;

  constructor(instance: Instance, services: Services) {
    this.secrets = [...instance.secrets];
    this.responses = new ResponseSightings('settings' in instance ? instance.settings.signals : []);
    this.#instance = instance;
    this.services = services;
  }

  /** The last steps, as they may be shown. */
  get steps(): StepRecord[] {
    return this.#steps.map((step) => ({ ...step, action: this.redact(step.action) }));
  }

  redact(text: string): string {
    return visible(redactMessage(text, this.secrets));
  }

  /** The responses' deprecation signals, redacted. The parameters are those of `ResponseSightings.all`. */
  sightings(earlier: readonly Sighting[], isWholeCapture: boolean): Sighting[] {
    return this.responses.all(earlier, isWholeCapture).map((sighting) => this.redactSighting(sighting));
  }

  /** A vendor's header or link may repeat a secret. */
  redactSighting<T extends Sighting>(sighting: T): T {
    const hidden = (text: string) => redactData(text, this.secrets);
    const { links, evidence, successor, unreadableDate } = sighting;
    return {
      ...sighting,
      links: links.map(hidden),
      evidence: evidence.map(hidden),
      successor: successor && hidden(successor),
      unreadableDate: unreadableDate && hidden(unreadableDate),
    };
  }

  /** Runs work on the instance under its time limit. */
  async run<T>(work: SessionWork<T>): Promise<T> {
    const instance = requireResolved(this.#instance);
    const { workspace, http, vault, threads, mcpSessions, stop } = this.services;
    const { limits } = instance.settings;
    const values = await this.#withStoredSecrets(instance.settings.context);
    const start = (signal: AbortSignal) =>
      work(
        instance,
        {
          instanceId: instance.id,
          lent: mcpSessions.get(instance.id),
          approved: () => approvedContract(workspace.files, instance),
          errors: instance.settings.errors,
          folder: workspace.folder,
          limits,
          signal,
          http,
          vault,
          values,
          observe: (answer, headers, subject) => this.responses.note(answer, headers, subject),
          hide: (secret) => this.#hide(secret),
          evaluate: (expression, input) => threads.evaluate(expression, input, limits, signal),
          note: (text) => this.notes.add(text),
          log: (step) => {
            if (this.#steps.push(step) > KEPT_STEPS) this.#steps.shift();
          },
        },
        this,
      );
    return withDeadline(limits, start, stop);
  }

  #hide(secret: string): void {
    if (!this.secrets.some(({ value, isCredential }) => isCredential && value === secret))
      this.secrets.push(...credential(secret));
  }

  /** In a context, `{stored: NAME}` stands for a secret in the encrypted store. */
  async #withStoredSecrets(context: JsonObject): Promise<JsonObject> {
    const values = { ...context };
    for (const [key, value] of Object.entries(context)) {
      if (!isObject(value) || typeof value.stored !== 'string' || Object.keys(value).length > 1) continue;
      const secret: Json | undefined = await this.services.vault.get(`secret/${value.stored}`);
      if (typeof secret !== 'string') {
        throw new InputError(
          `context.${key} is a stored secret that is not in this installation's store. Enter it with "driftmend setup", or use "check --daemon URL"`,
        );
      }
      this.#hide(secret);
      setOwn(values, key, secret);
    }
    return values;
  }
}

/** Runs work in a session of its own. An error from it names the instance, and holds no secret. */
export async function withCaptureSession<T>(services: Services, instance: Instance, work: SessionWork<T>): Promise<T> {
  const session = new CaptureSession(instance, services);
  try {
    return await session.run(work);
  } catch (error) {
    throw new InputError(`${instance.id}: ${safeMessage(error, session)}`);
  }
}

/** Captures the instance's source. Only with validators may it answer "not modified". */
export function fetchSource(instance: ResolvedInstance, context: CaptureContext): Promise<Capture>;
export function fetchSource(
  instance: ResolvedInstance,
  context: CaptureContext,
  validators: Validators | undefined,
): Promise<Capture | 'not-modified'>;
export async function fetchSource({ settings }: ResolvedInstance, context: CaptureContext, validators?: Validators) {
  const fetched = await settings.source.capture({ ...context, validators });
  if (fetched === 'not-modified' && !validators)
    throw new InputError('the server answered "not modified" to a request that was not conditional');
  return fetched;
}
