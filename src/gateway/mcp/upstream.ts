import { setMaxListeners } from 'node:events';
import { CaptureSession } from '../../check/capture-session.ts';
import { pause } from '../../concurrency/deadline.ts';
import { withCaptureSeconds } from '../../config/instance.ts';
import { InputError } from '../../model/errors.ts';
import type { JsonObject } from '../../model/json.ts';
import { limitError } from '../../model/limits.ts';
import type { McpSession } from '../../sources/mcp/catalog.ts';
import type { ClientRole } from '../../sources/mcp/client-role.ts';
import { safeMessage } from '../../text/safe-message.ts';
import type { Gated, Host } from '../backend.ts';
import { Refusal } from '../refusal.ts';

/** One session with the server. It is never reopened: what was sent over it stays with it. */
export interface Line {
  session: McpSession;
  captureSession: CaptureSession;
  /** Of the settings that it was opened with. */
  connection: string;
  /** Settles when the session is over, and the next request would open another. */
  over: Promise<unknown>;
  /** Set once the server has said that it no longer knows the session, which is no failure. */
  hasExpired?: boolean;
}

interface UpstreamEvents {
  role(): ClientRole;
  onNotification(method: string, params: JsonObject): void;
  /** The session has ended, or may have missed a notification. */
  onDoubt(): void;
}

/** About as long as a timer can run. */
const SESSION_SECONDS = 20 * 86_400;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 30_000;
/** A caller waits this long for a restart, and is refused if it is further off. */
const PATIENCE_MS = 2000;
/** A session that lasted this long was no failed start. */
const STEADY_MS = 30_000;

/** Keeps a session with an MCP server, and starts it again with backoff when it has ended. */
export class Upstream {
  readonly #instance: () => Gated;
  readonly #host: Host;
  readonly #events: UpstreamEvents;
  #current: { line: Promise<Line>; end: AbortController; ended: Promise<void> } | undefined;
  #retryAt = 0;
  #waitMs = FIRST_RETRY_MS;

  constructor(instance: () => Gated, host: Host, events: UpstreamEvents) {
    this.#instance = instance;
    this.#host = host;
    this.#events = events;
  }

  line(): Promise<Line> {
    const wait = this.#retryAt - Date.now();
    if (!this.#current && wait > PATIENCE_MS) return Promise.reject(this.#unavailable());
    this.#current ??= this.#open(wait);
    return this.#current.line;
  }

  /** Ends the session on purpose, so the next one starts without a wait. */
  async hangUp(): Promise<void> {
    const current = this.#current;
    this.#current = undefined;
    this.#retryAt = 0;
    current?.end.abort(new InputError('the session was ended'));
    await current?.ended;
  }

  /** Ends a session that no longer works. The next one starts after the backoff. */
  giveUp(cause: unknown): void {
    this.#current?.end.abort(cause);
  }

  #unavailable(): Refusal {
    const seconds = Math.max(1, Math.ceil((this.#retryAt - Date.now()) / 1000));
    const message = `The server behind ${this.#instance().id} is down, and is tried again in ${seconds} s. driftmend's log has the cause`;
    return new Refusal('upstream_unavailable', message, { headers: { 'retry-after': `${seconds}` } });
  }

  #open(waitMs: number) {
    const instance = this.#instance();
    const { id, settings, connection } = instance;
    const end = new AbortController();
    const lasting = withCaptureSeconds(instance, SESSION_SECONDS);
    const captureSession = new CaptureSession(lasting, { ...this.#host.services, stop: end.signal });
    let timer: NodeJS.Timeout | undefined;
    let onOpen: (made: Line) => void;
    let onFailure: (refusal: Refusal) => void;
    const line = new Promise<Line>((resolve, reject) => {
      [onOpen, onFailure] = [resolve, reject];
    });
    let openedAt = Infinity;
    let opened: Line | undefined;
    const converse = async () => {
      if (waitMs > 0) await pause(waitMs, end.signal);
      timer = setTimeout(
        () => end.abort(limitError('the wait for the server', 'captureSeconds', settings.limits)),
        settings.limits.captureSeconds * 1000,
      );
      await captureSession.run(async (_, context) => {
        setMaxListeners(0, context.signal);
        // The session's own responses are looked at by checks; here that would only slow each call.
        const live = { ...context, isInteractive: true, observe: undefined, onChange: () => this.#events.onDoubt() };
        await settings.source.converse?.(live, this.#events.role(), async (session) => {
          // It retires before anything else, so that no request is given the dead session while that is being cleared up.
          const over = session.listen((method, params) => this.#events.onNotification(method, params)).then(retire);
          clearTimeout(timer);
          openedAt = Date.now();
          opened = { session, captureSession, connection, over };
          onOpen(opened);
          await over;
          throw new InputError('the server ended the session');
        });
      });
    };
    let isRetired = false;
    const retire = () => {
      if (isRetired || this.#current?.end !== end) return;
      isRetired = true;
      if (opened?.hasExpired || Date.now() - openedAt > STEADY_MS) this.#waitMs = FIRST_RETRY_MS;
      this.#retryAt = Date.now() + this.#waitMs;
      this.#waitMs = Math.min(2 * this.#waitMs, LONGEST_RETRY_MS);
      this.#current = undefined;
      this.#events.onDoubt();
    };
    const ended = converse().catch((error: unknown) => {
      clearTimeout(timer);
      retire();
      if (isRetired && !opened?.hasExpired)
        this.#host.log.error(`${id}: the gateway has lost its server: ${safeMessage(error, captureSession)}`);
      onFailure(this.#unavailable());
    });
    return { line, end, ended };
  }
}
