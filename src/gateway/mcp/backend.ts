import { findBaseline } from '../../check/inputs.ts';
import { compareCapture } from '../../check/uncached.ts';
import { untilAborted, withDeadline } from '../../concurrency/deadline.ts';
import { dayOf } from '../../model/days.ts';
import { InputError } from '../../model/errors.ts';
import { reaches } from '../../model/finding.ts';
import { asObject, asString, type Json, type JsonObject, omit } from '../../model/json.ts';
import { captureOfCatalog, readCatalog } from '../../sources/mcp/catalog.ts';
import { redactData, redactJson } from '../../text/redaction.ts';
import { safeMessage } from '../../text/safe-message.ts';
import { sha256 } from '../../text/stringify.ts';
import { baselinePath, parseBaseline } from '../../workspace/baseline.ts';
import type { Backend, Errand, Gated, Host, Listener, Outcome, View } from '../backend.ts';
import { REDACTED_META } from '../backend.ts';
import { exhaustedQuota, notApproved, Refusal } from '../refusal.ts';
import { screen } from './screen.ts';
import { type Line, Upstream } from './upstream.ts';

/** The last verification. Each of the first three is a hash. */
interface Verified {
  catalog: string;
  baseline: string;
  settings: string;
  line: Line;
  view: View;
  /** Whether the catalog has changed within this session, which a new session might not show. */
  hasMoved: boolean;
  isDrifted: boolean;
}

/** What the SDK calls a connection that is gone. */
const CONNECTION_CLOSED = -32_000;

function refusalFor(error: unknown, id: string): Refusal | undefined {
  const quota = exhaustedQuota(error);
  if (quota) return new Refusal('rate_limited', `The server behind ${id} is limiting requests`, { headers: quota });
  if (
    !(error instanceof Error) ||
    !('code' in error) ||
    typeof error.code !== 'number' ||
    error.code === CONNECTION_CLOSED
  )
    return undefined;
  const { data }: { data?: Json } = JSON.parse(JSON.stringify({ data: 'data' in error ? error.data : undefined }));
  return new Refusal('upstream_error', error.message.replace(/^MCP error -?\d+: /, ''), {
    rpcCode: error.code,
    isRpc: true,
    data,
  });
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
    const capture = captureOfCatalog(catalog);
    const hashes = {
      catalog: sha256(capture.document.bytes),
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

    const { findings, snapshot } = await compareCapture(services, instance, line.captureSession, capture, file);
    const hasMoved = last?.line === line && (last.hasMoved || last.catalog !== hashes.catalog);
    // What was just approved may be a newer release than the process that is still running.
    if (last?.line === line && !hasMoved && last.baseline !== hashes.baseline && findings.length > 0) {
      await this.rest();
      return this.verify();
    }
    const approved = file && (await parseBaseline(file.bytes, baselinePath(file.id), settings.limits));
    const live = asObject(redactJson(catalog, line.captureSession.secrets));
    const view = screen({ approved: asObject(approved?.content), live, findings, mode: gateway.mode });
    const isDrifted = reaches(findings, 'warning');
    this.#last = { ...hashes, line, view, hasMoved, isDrifted };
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

  async rest(): Promise<void> {
    this.#lend(undefined);
    await this.#upstream.hangUp();
  }

  /** Checks and approvals look through this session while it shows what a new one might not. */
  #lend(verified: Verified | undefined): void {
    const { mcpSessions: sessions } = this.#host.services;
    const { id } = this.#instance();
    if (verified && (verified.hasMoved || verified.isDrifted)) sessions.set(id, verified.line.session);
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
  async #read({ session, captureSession }: Line, { id, settings: { limits } }: Gated): Promise<JsonObject> {
    try {
      return await withDeadline(limits, (signal) => untilAborted(readCatalog(session, limits), signal));
    } catch (error) {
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
    const { session, captureSession } = this.#last?.line ?? {};
    try {
      if (!session) throw new InputError('there is no session');
      return this.#redacted(await session.relay(method, sent, signal, tool));
    } catch (error) {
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
