import { EventEmitter } from 'node:events';
import { LISTS, type List } from '../contracts/mcp/catalog.ts';
import { InputError, UnavailableError } from '../model/errors.ts';
import type { Contradiction, GatewayState } from '../model/gateway.ts';
import { asString, type JsonObject, jsonEqual } from '../model/json.ts';
import type { ClientRole } from '../sources/mcp/client-role.ts';
import { SessionExpired } from '../sources/mcp/link.ts';
import { safeMessage } from '../text/safe-message.ts';
import { shorten, visible } from '../text/visible.ts';
import { argumentsMisfit } from './arguments.ts';
import {
  type Backend,
  type Entry,
  type Errand,
  type Gated,
  type Host,
  type Listener,
  type Outcome,
  type View,
} from './backend.ts';
import { Refusal } from './refusal.ts';
import { type Limit, reaches } from './scope.ts';
import { misfitOf } from './validation.ts';

export type CallResult = 'ok' | 'failed' | Refusal['code'];

interface Events {
  /** What clients are given of these lists is not what it was. */
  changed: [List[]];
  notification: [method: string, params: JsonObject];
  verified: [];
  call: [CallResult];
  closed: [];
}

/** Notifications come in bursts, and one verification serves them all. */
const SETTLE_MS = 50;
const RETRY_MS = 1000;
const IDLE_MS = 600_000;
const MOST_VERIFICATIONS = 3;
const LONGEST_NAME = 200;

const offeredIn = (view: View | undefined, list: List) =>
  [...(view?.lists[list].values() ?? [])].flatMap(({ offered }) => (offered ? [offered] : []));

const safeText = (text: string, instance: Gated) => safeMessage(new InputError(text), instance);

/** One instance behind its approved baseline. All its clients share it. */
export class Gateway {
  instance: Gated;
  /** How often what clients are given has changed. */
  changes = 0;
  /** Set where it has only one client, as over stdio. */
  soleClient: ClientRole | undefined;
  readonly events = new EventEmitter<Events>().setMaxListeners(0);
  readonly #host: Host;
  readonly #backend: Backend;
  readonly #contradictions = new Map<string, Contradiction>();
  readonly #unvalidated = new Set<string>();
  #view: View | undefined;
  #verifying: Promise<View> | undefined;
  #isStale = true;
  #timer: NodeJS.Timeout | undefined;
  #usedAt = 0;
  #busy = 0;
  #isClosed = false;

  constructor(instance: Gated, host: Host, backendFor: (listener: Listener, instance: () => Gated) => Backend) {
    this.instance = instance;
    this.#host = host;
    this.#backend = backendFor(
      {
        onStale: () => this.doubt(),
        onNotification: (method, params) => this.events.emit('notification', method, params),
        onMisfit: (tool, fault) => void this.#note(tool, fault),
        soleClient: () => this.soleClient,
      },
      () => this.instance,
    );
  }

  /** How many requests are with the backend now. */
  get busy(): number {
    return this.#busy;
  }

  get state(): GatewayState {
    const tools = [...(this.#view?.lists.tools.values() ?? [])].map(({ name, treatment, rules }) => ({
      name,
      treatment,
      rules,
    }));
    return {
      verifiedAt: this.#view && new Date(this.#view.verifiedAt).toISOString(),
      tools,
      contradictions: [...this.#contradictions.values()],
    };
  }

  /** From now on, no request is answered before the catalog has been verified again. */
  doubt(): void {
    const wasTrusted = !this.#isStale;
    this.#isStale = true;
    if (wasTrusted && this.#isInUse()) this.#lookIn(SETTLE_MS);
  }

  reconfigure(instance: Gated): void {
    if (instance.fingerprint === this.instance.fingerprint) return;
    this.instance = instance;
    this.doubt();
  }

  /** Logs a failure that is driftmend's own, and gives what a client is told. */
  reportBug(error: unknown): string {
    this.#host.log.error(`${this.instance.id}: the gateway failed: ${safeMessage(error, this.instance)}`);
    return "The request failed; driftmend's log has the cause";
  }

  async view(): Promise<View> {
    this.#usedAt = Date.now();
    return this.#currentView();
  }

  async list(list: List, limit: Limit): Promise<JsonObject[]> {
    const entries = [...(await this.view()).lists[list].values()];
    return entries.flatMap((entry) =>
      entry.offered && reaches(limit, list, entry, this.instance) ? [entry.offered] : [],
    );
  }

  /** What is hidden or out of scope is refused as what does not exist, so that a refusal gives nothing away. */
  async admit(list: 'tools' | 'prompts', name: string, limit: Limit): Promise<Entry & { offered: JsonObject }> {
    const entry = (await this.view()).lists[list].get(name);
    const noun = list.slice(0, -1);
    if (!entry || !(entry.offered ?? entry.approved) || !reaches(limit, list, entry, this.instance))
      throw new Refusal('unknown_tool', `There is no ${noun} named ${JSON.stringify(shorten(name, LONGEST_NAME))}`);
    const { offered, rules } = entry;
    if (offered) return { ...entry, offered };
    throw new Refusal(
      'withheld',
      `driftmend withholds the ${noun} ${name}: it has changed since it was approved (${rules.join(', ')}). It comes back when a person approves ${this.instance.id}, or the server reverts the change`,
    );
  }

  async call(params: JsonObject, limit: Limit, errand: Errand): Promise<Outcome> {
    try {
      const outcome = await this.#onceMoreIfExpired(async () => {
        const { name, offered, approved } = await this.admit('tools', asString(params.name) ?? '', limit);
        this.#checkArguments(name, offered, params);
        const answered = await this.#timed(errand, () => this.#backend.call(params, offered, errand));
        if (answered.result.isError !== true) this.#checkResult(name, approved, answered.result);
        return answered;
      });
      this.events.emit('call', outcome.result.isError === true ? 'failed' : 'ok');
      return outcome;
    } catch (error) {
      this.events.emit('call', error instanceof Refusal ? error.code : 'failed');
      throw error;
    }
  }

  forward(method: string, params: JsonObject, errand: Errand): Promise<JsonObject> {
    return this.#onceMoreIfExpired(async () => {
      await this.view();
      return this.#timed(errand, () => this.#backend.forward(method, params, errand));
    });
  }

  notify(method: string, params: JsonObject): void {
    this.#backend.notify?.(method, params);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.events.emit('closed');
    await this.#backend.rest();
  }

  /** A request to an expired session has not run. The work must verify again, since the next session may have another catalog. */
  async #onceMoreIfExpired<T>(work: () => Promise<T>): Promise<T> {
    for (let attempt = 1; attempt <= 2; attempt += 1) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof SessionExpired)) throw error;
      }
    }
    throw new Refusal(
      'upstream_unavailable',
      `The server behind ${this.instance.id} keeps losing its session. The request has not run`,
    );
  }

  #isInUse(): boolean {
    return (
      !this.#isClosed &&
      (this.#busy > 0 || Date.now() - this.#usedAt < IDLE_MS || this.events.listenerCount('changed') > 0)
    );
  }

  async #currentView(): Promise<View> {
    if (this.#isClosed)
      throw new Refusal('upstream_unavailable', `The gateway of ${this.instance.id} has stopped. Connect again`);
    const isFresh = this.#view && Date.now() - this.#view.verifiedAt < this.instance.gateway.maxAgeSeconds * 1000;
    if (this.#view && isFresh && !this.#isStale && !this.#verifying) return this.#view;
    // A server that never stops announcing changes still gets its calls; what is served has been verified either way.
    for (let round = 1; ; round += 1) {
      const view = await (this.#verifying ??= this.#verify().finally(() => (this.#verifying = undefined)));
      if (!this.#isStale || round === MOST_VERIFICATIONS) return view;
    }
  }

  async #verify(): Promise<View> {
    this.#isStale = false;
    try {
      const [before, view] = [this.#view, await this.#onceMoreIfExpired(() => this.#backend.verify())];
      this.#view = view;
      const changed = LISTS.filter((list) => !jsonEqual(offeredIn(before, list), offeredIn(view, list)));
      if (before && changed.length > 0) {
        this.changes += 1;
        this.events.emit('changed', changed);
      }
      if (changed.includes('tools')) this.#contradictions.clear();
      this.events.emit('verified');
      this.#lookIn(this.#isStale ? SETTLE_MS : Math.max(RETRY_MS, this.instance.gateway.maxAgeSeconds * 1000));
      return view;
    } catch (error) {
      this.#isStale = true;
      this.#lookIn(RETRY_MS);
      if (error instanceof Refusal) throw error;
      // The daemon has logged the loss of its database.
      if (!(error instanceof UnavailableError))
        this.#host.log.error(
          `${this.instance.id}: the gateway cannot verify its catalog: ${safeMessage(error, this.instance)}`,
        );
      throw new Refusal(
        'upstream_unavailable',
        `The catalog of ${this.instance.id} cannot be verified. driftmend's log has the cause`,
      );
    }
  }

  /** Verifies unasked, so that clients hear of a change and a dead server is restarted. Without clients, it lets the server go. */
  #lookIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    if (this.#isClosed) return;
    const look = () => {
      this.#isStale = true;
      return this.#isInUse() ? this.#currentView() : this.#backend.rest();
    };
    // Each failure has been logged where it happened.
    this.#timer = setTimeout(() => void look().catch(() => {}), milliseconds).unref();
  }

  async #timed<T>({ cancel }: Errand, work: () => Promise<T>): Promise<T> {
    cancel.signal.throwIfAborted();
    const { callSeconds } = this.instance.gateway;
    const giveUp = () =>
      cancel.abort(
        new Refusal('timeout', `There was no answer within ${callSeconds} s. The call may still take effect`),
      );
    const timer = setTimeout(giveUp, callSeconds * 1000);
    this.#busy += 1;
    try {
      return await work();
    } catch (error) {
      throw cancel.signal.aborted ? cancel.signal.reason : error;
    } finally {
      this.#busy -= 1;
      clearTimeout(timer);
    }
  }

  #checkArguments(name: string, { inputSchema }: JsonObject, params: JsonObject): void {
    const { id, gateway, settings } = this.instance;
    const isMcp = settings.source.type === 'mcp';
    // An MCP server checks its own arguments; nothing else checks a probe's.
    if (isMcp && gateway.mode === 'observe') return;
    const { misfit, flaw } = argumentsMisfit(inputSchema, params.arguments ?? {}, isMcp);
    if (flaw !== undefined && !this.#unvalidated.has(name)) {
      this.#unvalidated.add(name);
      this.#host.log.error(
        visible(`${id}: the arguments of ${name} are not validated, as its schema is faulty: ${flaw}`),
      );
    }
    if (misfit) throw new Refusal('invalid_arguments', `The arguments of ${name} are not valid: ${misfit}`);
  }

  #checkResult(name: string, approved: JsonObject | undefined, { structuredContent }: JsonObject): void {
    if (approved?.outputSchema === undefined || this.instance.settings.source.type !== 'mcp') return;
    const fault =
      structuredContent === undefined
        ? 'it has no structured content'
        : misfitOf(approved.outputSchema, structuredContent, 'the result');
    if (fault === undefined || !this.#note(name, fault)) return;
    this.#host
      .contradicted(this.instance, name, safeText(fault, this.instance))
      .catch((error: unknown) => this.#host.log.error(safeMessage(error, this.instance)));
  }

  /** Says whether it is the tool's first. */
  #note(tool: string, written: string): boolean {
    const [count, fault] = [(this.#contradictions.get(tool)?.count ?? 0) + 1, safeText(written, this.instance)];
    this.#contradictions.set(tool, { tool, fault, count, lastAt: new Date().toISOString() });
    if (count > 1) return false;
    this.#host.log.error(`${this.instance.id}: a result of ${visible(tool)} does not fit the baseline: ${fault}`);
    this.events.emit('verified');
    return true;
  }
}
