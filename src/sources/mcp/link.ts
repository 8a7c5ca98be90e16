import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import type { JsonObject } from '../../model/json.ts';
import type { McpSession } from './catalog.ts';

/** One way to a server, for one session. */
export interface Link {
  readonly transport: Transport;
  /** Why it broke, when it did. The SDK reports only that it is closed. */
  readonly failure: Error | undefined;
  /** Ends the session, and frees all that it holds. */
  close(): Promise<void>;
}

export type Open = (transport: Transport, signal: AbortSignal) => Promise<McpSession>;
export type Converse = (link: Link, open: Open) => Promise<JsonObject>;

/** The codes with which a server of 2026-07-28 turns down `initialize`: no such method, wrong headers, wrong version. */
export const WANTS_NEWER_PROTOCOL = new Set([-32_601, -32_020, -32_022]);
