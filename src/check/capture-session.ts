import type { Threads } from '../analysis/threads/pool.ts';
import { withDeadline } from '../concurrency/deadline.ts';
import type { Instance } from '../config/load.ts';
import type { TargetSettings } from '../config/schema.ts';
import { InputError, messageOf } from '../model/errors.ts';
import type { StepRecord } from '../model/instance.ts';
import { isObject, type Json, type JsonObject, setOwn } from '../model/json.ts';
import type { Sighting } from '../model/notice.ts';
import type { Vault } from '../model/vault.ts';
import type { HttpClient } from '../net/client.ts';
import type { McpSession } from '../sources/mcp/catalog.ts';
import type { CaptureContext } from '../sources/source.ts';
import { credential, redactContract, redactMessage, type Secret } from '../text/secrets.ts';
import { shorten, visible } from '../text/visible.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { ResponseSightings } from './notices/responses.ts';

/** What all captures of one process share. */
export interface Equipment {
  workspace: Workspace;
  http: HttpClient;
  vault: Vault;
  threads: Threads;
  /** By instance: the gateway's sessions that checks must look through. */
  sessions: Map<string, McpSession>;
  /** Ends the captures that are under way. */
  stop?: AbortSignal;
}

export type Ready = Extract<Instance, { settings: TargetSettings }>;

const LONGEST_ERROR = 1000;
const KEPT_STEPS = 100;

/** An error as it may be shown and stored: one line, without secrets. */
export function safeMessage(error: unknown, { secrets }: { secrets: readonly Secret[] }): string {
  const text = error instanceof InputError ? error.message : `unexpected error: ${messageOf(error)}`;
  return visible(shorten(redactMessage(text, secrets), LONGEST_ERROR));
}

/** One visit to an instance's vendor, with the secrets that it comes to know and the steps that it takes. */
export class Visit {
  readonly secrets: Secret[];
  readonly responses: ResponseSightings;
  readonly #steps: StepRecord[] = [];
  readonly #instance: Instance;
  readonly #equipment: Equipment;

  constructor(instance: Instance, equipment: Equipment) {
    this.secrets = [...instance.secrets];
    this.responses = new ResponseSightings('settings' in instance ? instance.settings.signals : []);
    this.#instance = instance;
    this.#equipment = equipment;
  }

  /** The last steps, as they may be shown. */
  get steps(): StepRecord[] {
    return this.#steps.map((step) => ({ ...step, action: this.redact(step.action) }));
  }

  redact(text: string): string {
    return visible(redactMessage(text, this.secrets));
  }

  /** A vendor's header or link may repeat a secret. */
  redactSighting<T extends Sighting>(sighting: T): T {
    const hidden = (text: string) => redactContract(text, this.secrets);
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
  async run<T>(work: (instance: Ready, context: CaptureContext) => Promise<T>): Promise<T> {
    const instance = this.#instance;
    if ('problem' in instance) throw new InputError(instance.problem);
    const { workspace, http, vault, threads, stop } = this.#equipment;
    const { limits } = instance.settings;
    const values = await this.#withStoredSecrets(instance.settings.context);
    const start = (signal: AbortSignal) =>
      work(instance, {
        instanceId: instance.id,
        session: this.#equipment.sessions.get(instance.id),
        folder: workspace.folder,
        limits,
        signal,
        http,
        vault,
        values,
        observe: (answer, headers, subject) => this.responses.note(answer, headers, subject),
        hide: (secret) => this.#hide(secret),
        evaluate: (expression, input) => threads.evaluate(expression, input, limits, signal),
        log: (step) => {
          if (this.#steps.push(step) > KEPT_STEPS) this.#steps.shift();
        },
      });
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
      const secret: Json | undefined = await this.#equipment.vault.get(`secret/${value.stored}`);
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

export function ready(instance: Instance): Ready {
  if ('problem' in instance) throw new InputError(instance.problem);
  return instance;
}
