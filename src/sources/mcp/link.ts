import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { InputError } from '../../model/errors.ts';
import type { JsonObject } from '../../model/json.ts';
import type { McpSession } from './catalog.ts';

import type { ClientRole } from './client-role.ts';

/** One way to a server, for one session. */
export interface Link {
  readonly transport: Transport;
  /** Why it broke, when it did. The SDK reports only that it is closed. */
  readonly failure: Error | undefined;
  /** Ends the session, and frees all that it holds. */
  close(): Promise<void>;
}

export type Open = (transport: Transport, signal: AbortSignal, role: ClientRole) => Promise<McpSession>;
export type Converse = (link: Link, open: Open) => Promise<JsonObject>;

/** The server no longer knows the session, and has turned a request away without running it. */
export class SessionExpired extends InputError {}
