import { CaptureSession } from '../../check/capture-session.ts';
import { findBaseline } from '../../check/inputs.ts';
import { applyMapping } from '../../check/mappings/effective.ts';
import { withCaptureSeconds } from '../../config/instance.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type Json, type JsonObject, omit } from '../../model/json.ts';
import { VERSION } from '../../model/version.ts';
import { StatusFailure } from '../../net/failures.ts';
import { quotaOf } from '../../net/rate-limit.ts';
import type { ProbeTool } from '../../sources/api/tools.ts';
import type { CaptureContext } from '../../sources/source.ts';
import { redactJson } from '../../text/redaction.ts';
import { safeMessage } from '../../text/safe-message.ts';
import { canonicalJson, sha256, stringifyJson } from '../../text/stringify.ts';
import { baselinePath, parseBaseline } from '../../workspace/baseline.ts';
import type { Backend, Entry, Errand, Gated, Host, Listener, Outcome, View } from '../backend.ts';
import { REDACTED_META } from '../backend.ts';
import { causesOf, exhaustedQuota, notApproved, Refusal } from '../refusal.ts';
import { Cursors } from './cursors.ts';
import { definitionOf } from './definitions.ts';
import { Observer } from './observer.ts';

/** Statuses that are about what the caller asked for. The others are about the account or the vendor. */
const CALLERS_OWN = new Set([400, 404, 409, 410, 422]);

export class ApiBackend implements Backend {
  readonly #instance: () => Gated;
  readonly #host: Host;
  readonly #cursors: Cursors;
  readonly #observer: Observer;
  #tools = new Map<string, ProbeTool>();
  /** The size of the vendor's quota, which a refusal does not always repeat. */
  #allowance: string | undefined;

  constructor(instance: () => Gated, host: Host, listener: Listener) {
    this.#instance = instance;
    this.#host = host;
    this.#cursors = new Cursors(host.services.vault);
    this.#observer = new Observer(instance, host, listener);
  }

  /** The definitions come from the config and the baseline alone, so the vendor is not asked. */
  async verify(): Promise<View> {
    const { id, fallbacks, settings, gateway } = this.#instance();
    const file = await findBaseline(this.#host.services.workspace.files, { id, fallbacks });
    if (!file && gateway.mode === 'enforce') throw notApproved(id);
    const baseline = file && (await parseBaseline(file.bytes, baselinePath(file.id), settings.limits));
    this.#tools = new Map(((await settings.source.tools?.()) ?? []).map((tool) => [tool.name, tool]));
    const entries = [...this.#tools].map(([name, tool]): [string, Entry] => {
      const definition = definitionOf(tool, baseline?.content);
      return [name, { name, treatment: 'served', rules: [], offered: definition, approved: definition }];
    });
    return {
      greeting: { serverInfo: { name: id, version: VERSION }, capabilities: { tools: { listChanged: true } } },
      lists: { tools: new Map(entries), prompts: new Map(), resources: new Map(), resourceTemplates: new Map() },
      verifiedAt: Date.now(),
    };
  }

  async call(params: JsonObject, _: JsonObject, { cancel: { signal } }: Errand): Promise<Outcome> {
    const instance = this.#instance();

    const tool = this.#tools.get(asString(params.name) ?? '');
    if (!tool) throw new Refusal('unknown_tool', 'The tool has just been removed');
    const given = asObject(params.arguments);
    const { limit, next_cursor: cursor } = tool.pageSize ? given : {};
    const args = tool.pageSize ? omit(given, ['limit', 'next_cursor']) : given;
    const list = sha256(canonicalJson([instance.id, tool.name, args]));
    const from = typeof cursor === 'string' && cursor !== '' ? await this.#cursors.open(list, cursor) : undefined;
    const session = new CaptureSession(withCaptureSeconds(instance, instance.gateway.callSeconds), {
      ...this.#host.services,
      stop: signal,
    });
    let headers: Record<string, string> = {};
    const observe: CaptureContext['observe'] = (answer, sent) => {
      headers = quotaOf(answer.status, answer.headers, Date.now());
      this.#allowance = headers['ratelimit-limit'] ?? this.#allowance;
      this.#observer.noteHeaders(answer, sent, tool.name, session);
    };
    try {
      const invocation = { args, from, limit: typeof limit === 'number' ? limit : undefined };
      const { reply, data: body } = await session.run((_ready, context) =>
        tool.run({ ...context, observe, isInteractive: true }, invocation),
      );
      this.#observer.noteBody(
        tool.name,
        { status: reply.status, mediaType: reply.mediaType, body: reply.format, data: body },
        session,
      );
      const remote = redactJson(body ?? null, session.secrets);
      const answer = {
        data: await this.#mapped(instance, tool.name, remote),
        remote_data: remote,
        ...(tool.pageSize && { next_cursor: reply.rest ? await this.#cursors.seal(list, reply.rest) : null }),
      };
      return {
        headers,
        result: {
          content: [{ type: 'text', text: stringifyJson(answer) }],
          structuredContent: answer,
          ...(remote !== (body ?? null) && { _meta: REDACTED_META }),
        },
      };
    } catch (error) {
      throw this.#refusalFor(error, session, headers);
    }
  }

  forward(method: string): Promise<JsonObject> {
    return Promise.reject(new Refusal('unknown_method', `There is no method ${method}`));
  }

  rest(): Promise<void> {
    return this.#observer.idle();
  }

  /** Where a probe has several mappings, each one's output is under its name. */
  async #mapped(instance: Gated, probe: string, body: Json): Promise<Json> {
    const names = Object.entries(instance.settings.mappings).filter(
      ([, { subject, direction }]) => subject === probe && direction === 'output',
    );
    const outputs = await Promise.all(
      names.map(
        async ([name]) => [name, (await applyMapping(this.#host.services, instance, name, body)) ?? null] as const,
      ),
    );
    const [only, second] = outputs;
    return second ? Object.fromEntries(outputs) : only ? only[1] : body;
  }

  #refusalFor(error: unknown, session: CaptureSession, headers: Record<string, string>): unknown {
    if (!(error instanceof InputError)) return error;
    const [message, quota] = [safeMessage(error, session), exhaustedQuota(error)];
    if (quota)
      return new Refusal('rate_limited', message, {
        headers: { ...(this.#allowance && { 'ratelimit-limit': this.#allowance }), ...quota },
      });
    const status = [...causesOf(error)].find((cause) => cause instanceof StatusFailure)?.answer.status;
    return new Refusal('upstream_error', message, { headers, ...(status && CALLERS_OWN.has(status) && { status }) });
  }
}
