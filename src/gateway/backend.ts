import type { Services } from '../check/services.ts';
import type { ResolvedInstance } from '../config/instance.ts';
import type { TargetSettings } from '../config/schema.ts';
import type { List } from '../contracts/mcp/catalog.ts';
import type { Call } from '../lifecycle/calls.ts';
import type { Verdict } from '../model/gateway.ts';
import type { JsonObject } from '../model/json.ts';
import type { Log } from '../model/log.ts';
import type { ClientRole } from '../sources/mcp/client-role.ts';
import { REDACTION_NOTE } from '../text/redaction.ts';

export type Gated = ResolvedInstance & { gateway: NonNullable<TargetSettings['gateway']> };

/** What a gateway runs in: the daemon, or the command. */
export interface Host {
  services: Services;
  log: Log;
  /** Has an instance checked, as the gateway has seen it change. */
  suspect(id: string): void;
  /** Takes the vendor's answers, for what they say about sunsets. */
  record(instance: ResolvedInstance, calls: Call[]): Promise<unknown>;
  /** Tells people of the first result of a tool that does not fit its approved schema. */
  contradicted(instance: ResolvedInstance, tool: string, fault: string): Promise<unknown>;
}

/** A definition that the vendor has, or that was approved, with what becomes of it. */
export interface Entry extends Verdict {
  /** What clients are given; absent where they are given nothing. */
  offered: JsonObject | undefined;
  approved: JsonObject | undefined;
}

/** What clients may see, as of one verification. */
export interface View {
  /** `serverInfo`, `capabilities` and `instructions`. */
  greeting: JsonObject;
  lists: Record<List, ReadonlyMap<string, Entry>>;
  verifiedAt: number;
}

/** One request of a client. */
export interface Errand {
  /** Aborted by the client, or at the time limit. */
  cancel: AbortController;
  /** Sends a notification that belongs to this request. */
  notify?: (method: string, params: JsonObject) => void;
}

/** What a backend tells its gateway. */
export interface Listener {
  /** The view may be out of date. */
  onStale(): void;
  onNotification(method: string, params: JsonObject): void;
  onMisfit(tool: string, fault: string): void;
  /** The gateway's client, where it has only one, which can answer the server's requests. */
  soleClient(): ClientRole | undefined;
}

/** What a tool gave: an MCP result, and headers for a caller that speaks plain HTTP. */
export interface Outcome {
  result: JsonObject;
  headers?: Record<string, string>;
}

/** What stands behind a gateway: an MCP server, or an API's probes. */
export interface Backend {
  verify(): Promise<View>;
  call(params: JsonObject, tool: JsonObject, errand: Errand): Promise<Outcome>;
  /** Any other request of the protocol. */
  forward(method: string, params: JsonObject, errand: Errand): Promise<JsonObject>;
  /** Passes a notification of the sole client on. */
  notify?(method: string, params: JsonObject): void;
  /** Lets go of what it holds. It may be used again afterwards. */
  rest(): Promise<void>;
}

/** Tells a client that what it gets is not quite what the vendor sent. */
export const REDACTED_META = { 'driftmend/redacted': REDACTION_NOTE };
