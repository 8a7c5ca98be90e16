import { CaptureSession } from '../../check/capture-session.ts';
import { findBaseline } from '../../check/inputs.ts';
import { compareCapture } from '../../check/uncached.ts';
import { untilAborted, withDeadline } from '../../concurrency/deadline.ts';
import { hasSameEntries } from '../../contracts/mcp/catalog.ts';
import { dayOf } from '../../model/days.ts';
import { InputError } from '../../model/errors.ts';
import { reaches } from '../../model/finding.ts';
import { asObject, asString, type JsonObject, jsonEqual, omit } from '../../model/json.ts';
import { captureOfCatalog, readCatalog } from '../../sources/mcp/catalog.ts';
import { type ClientRole, watchingRole } from '../../sources/mcp/client-role.ts';
import { SessionExpired } from '../../sources/mcp/link.ts';
import { RpcError } from '../../sources/mcp/rpc-error.ts';
import { redactData, redactJson } from '../../text/redaction.ts';
import { safeMessage } from '../../text/safe-message.ts';
import { sha256 } from '../../text/stringify.ts';
import { baselinePath, parseBaseline } from '../../workspace/baseline.ts';
import type { Backend, Errand, Gated, Host, Listener, Outcome, View } from '../backend.ts';
import { REDACTED_META } from '../backend.ts';
import { exhaustedQuota, notApproved, Refusal } from '../refusal.ts';
import { asChecked } from './as-checked.ts';
import { screen } from './screen.ts';
import { type Line, Upstream } from './upstream.ts';

/** The last verification. Each of the first three is a hash. */
interface Verified {
  catalog: string;
  baseline: string;
  settings: string;
  line: Line;
  view: View;
  /** Turns the session's catalog into a check's. Absent where a check could not be made beside the session. */
  toChecked: ((catalog: JsonObject) => JsonObject) | undefined;
  /** Whether the catalog has changed within this session, which a new session might not show. */
  hasMoved: boolean;
  isDrifted: boolean;
}

function refusalFor(error: unknown, id: string): Refusal | undefined {
  const quota = exhaustedQuota(error);
  if (quota) return new Refusal('rate_limited', `The server behind ${id} is limiting requests`, { headers: quota });
  if (!(error instanceof RpcError)) return undefined;
  return new Refusal('upstream_error', error.message, { rpcCode: error.code, isRpc: true, data: error.data });
}

/** Waits until the next request would open a new session, so that the caller can send its own again. */
async function throwIfExpired(error: unknown, line: Line | undefined): Promise<void> {
  if (!(error instanceof SessionExpired) || !line) return;
  line.hasExpired = true;
  await line.over;
  throw error;
}

export class McpBackend implements Backend {
  readonly #instance: () => Gated;
  readonly #host: Host;
  readonly #upstream: Upstream;
  /** Clients choose their own progress tokens, which may clash, so the server gets numbers of ours. */
  readonly #progress = new Map<number, (params: JsonObject) => void>();
  /** What a new session has to be told again. */
  readonly #standing = new Map<string, [method: string, params: JsonObject]>();
  #tokens = 0;
  #last: Verified | undefined;

  constructor(instance: () => Gated, host: Host, listener: Listener) {
    this.#instance = instance;
    this.#host = host;
    this.#upstream = new Upstream(instance, host, {
      role: () => this.#roleOf(listener.soleClient()),
      onNotification: (method, params) => {
        if (method.endsWith('/list_changed')) listener.onStale();
        else if (method === 'notifications/progress')
          this.#progress.get(Number(params.progressToken))?.(this.#redacted(params));
        else listener.onNotification(method, this.#redacted(params));
      },
      onDoubt: () => {
        this.#lend(undefined);
        listener.onStale();
      },
    });
  }

  async verify(): Promise<View> {
    const instance = this.#instance();
    const { id, settings, gateway, fingerprint } = instance;
    const { services } = this.#host;
    const file = await findBaseline(services.workspace.files, instance);
    if (!file && gateway.mode === 'enforce') throw notApproved(id);
    const line = await this.#line(instance);
    const catalog = await this.#read(line, instance);
    const hashes = {
      catalog: sha256(captureOfCatalog(catalog).document.bytes),
      baseline: sha256(file?.bytes ?? ''),
      settings: fingerprint + dayOf(new Date()),
    };
    const last = this.#last;
    if (
      last?.line === line &&
      last.catalog === hashes.catalog &&
      last.baseline === hashes.baseline &&
      last.settings === hashes.settings
    ) {
      this.#lend(last);
      return { ...last.view, verifiedAt: Date.now() };
    }

    const { secrets } = line.captureSession;
    const approved = asObject(
      (file && (await parseBaseline(file.bytes, baselinePath(file.id), settings.limits)))?.content,
    );
    const live = asObject(redactJson(catalog, secrets));
    const toChecked = last?.line === line ? last.toChecked : await this.#howChecked(instance, catalog, live, approved);
    const checked = toChecked?.(catalog) ?? catalog;
    const compare = (each: JsonObject) =>
      compareCapture(services, instance, line.captureSession, captureOfCatalog(each), file);
    const { findings, snapshot } = await compare(checked);
    const hasMoved = last?.line === line && (last.hasMoved || last.catalog !== hashes.catalog);
    // What was just approved may be a newer release than the process that is still running.
    if (last?.line === line && !hasMoved && last.baseline !== hashes.baseline && findings.length > 0) {
      await this.rest();
      return this.verify();
    }
    // What reaches clients is judged by what their own session shows.
    const shown = hasSameEntries(catalog, checked) ? findings : (await compare(catalog)).findings;
    const view = screen({ approved, live, checked, findings: shown, mode: gateway.mode });
    const isDrifted = reaches(findings, 'warning');
    this.#last = { ...hashes, line, view, toChecked, hasMoved, isDrifted };
    this.#lend(this.#last);
    if (last ? last.catalog !== hashes.catalog : findings.length > 0) this.#host.suspect(id);
    if (isDrifted && (!last?.isDrifted || last.catalog !== hashes.catalog))
      this.#host.log.info(`${id}: the gateway found drift in ${snapshot}; see: driftmend check ${id}`, { target: id });
    return view;
  }

  async call(params: JsonObject, tool: JsonObject, errand: Errand): Promise<Outcome> {
    // Tasks are not offered, so a request for one is a plain call.
    return { result: await this.#relay('tools/call', omit(params, ['task']), errand, tool) };
  }

  async forward(method: string, params: JsonObject, errand: Errand): Promise<JsonObject> {
    const result = await this.#relay(method, params, errand);
    const key = asString(params.uri) ?? '';
    if (method === 'resources/subscribe' || method === 'logging/setLevel')
      this.#standing.set(key, [method, omit(params, ['_meta'])]);
    if (method === 'resources/unsubscribe') this.#standing.delete(key);
    return result;
  }

  notify(method: string, params: JsonObject): void {
    // Like any notification, it is lost if the session has ended.
    this.#last?.line.session.notify(method, params).catch(() => {});
  }

  async rest(): Promise<void> {
    this.#lend(undefined);
    await this.#upstream.hangUp();
  }

  /** A shared session declares nothing, as a server's request does not say which client it is for. */
  #roleOf(client: ClientRole | undefined): ClientRole {
    if (!client) return watchingRole([]);
    return { ...client, answer: (method, params, signal) => client.answer(method, this.#redacted(params), signal) };
  }

  /** Where a session's first catalog is not the approved one, only a check's own session can tell whether that is drift. */
  async #howChecked(instance: Gated, first: JsonObject, redacted: JsonObject, approved: JsonObject) {
    const isAsApproved = hasSameEntries(redacted, approved) && jsonEqual(redacted.instructions, approved.instructions);
    const { clientCapabilities } = approved;
    const checked = isAsApproved
      ? { ...omit(first, ['clientCapabilities']), ...(clientCapabilities && { clientCapabilities }) }
      : await new CaptureSession(instance, this.#host.services)
          .run(async ({ settings }, context) => settings.source.catalog?.(context))
          // Some servers cannot run twice at once. The check that follows reports that.
          .catch(() => undefined);
    return checked && ((now: JsonObject) => asChecked(first, checked, now));
  }

  /** Checks and approvals look through this session while it shows what a new one might not. */
  #lend(verified: Verified | undefined): void {
    const { mcpSessions: sessions } = this.#host.services;
    const { id } = this.#instance();
    if (verified?.toChecked && (verified.hasMoved || verified.isDrifted))
      sessions.set(id, { session: verified.line.session, asChecked: verified.toChecked });
    else sessions.delete(id);
  }

  async #line({ connection }: Gated): Promise<Line> {
    let line = await this.#upstream.line();
    if (line.connection !== connection) line = await this.rest().then(() => this.#upstream.line());
    if (line === this.#last?.line) return line;
    for (const [method, params] of this.#standing.values()) line.session.request(method, params).catch(() => {});
    return line;
  }

  /** A server that no longer lists its tools in time is hung, and is replaced. */
  async #read(line: Line, { id, settings: { limits } }: Gated): Promise<JsonObject> {
    const { session, captureSession } = line;
    try {
      return await withDeadline(limits, (signal) => untilAborted(readCatalog(session, { limits, signal }), signal));
    } catch (error) {
      await throwIfExpired(error, line);
      const limited = refusalFor(error, id);
      if (limited?.code === 'rate_limited') throw limited;
      this.#upstream.giveUp(error);
      throw new InputError(safeMessage(error, captureSession));
    }
  }

  /** Everything that the server says passes here on its way to a client. */
  #redacted(value: JsonObject): JsonObject {
    const safe = asObject(redactJson(value, this.#last?.line.captureSession.secrets ?? this.#instance().secrets));
    return safe === value ? value : { ...safe, _meta: { ...asObject(safe._meta), ...REDACTED_META } };
  }

  /** Goes over the session that was verified, once. If that has ended meanwhile, the request fails. */
  async #relay(
    method: string,
    params: JsonObject,
    { cancel: { signal }, notify }: Errand,
    tool?: JsonObject,
  ): Promise<JsonObject> {
    const { id } = this.#instance();
    const meta = asObject(params._meta);
    const { progressToken } = meta;
    const token = ++this.#tokens;
    if (progressToken !== undefined)
      this.#progress.set(token, (progress) => notify?.('notifications/progress', { ...progress, progressToken }));
    const sent = progressToken === undefined ? params : { ...params, _meta: { ...meta, progressToken: token } };
    const line = this.#last?.line;
    const { session, captureSession } = line ?? {};
    try {
      if (!session) throw new InputError('there is no session');
      return this.#redacted(await session.relay(method, sent, signal, tool));
    } catch (error) {
      await throwIfExpired(error, line);
      const refusal = refusalFor(error, id);
      if (refusal)
        throw new Refusal(refusal.code, redactData(refusal.message, captureSession?.secrets ?? []), {
          ...refusal.details,
          data: this.#redacted({ data: refusal.details.data ?? null }).data ?? undefined,
        });
      if (!signal.aborted)
        this.#host.log.error(
          `${id}: ${method} got no answer: ${safeMessage(error, captureSession ?? this.#instance())}`,
        );
      throw new Refusal(
        'upstream_unavailable',
        `The server behind ${id} did not answer. The call was not sent again, and may have taken effect`,
      );
    } finally {
      this.#progress.delete(token);
    }
  }
}
