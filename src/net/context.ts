import type { JsonObject } from '../model/json.ts';
import type { Limits } from '../model/limits.ts';
import type { Vault } from '../model/vault.ts';
import type { HttpClient } from './client.ts';
import type { HttpAnswer } from './request.ts';

/** What one capture of one instance has at hand to reach its vendor. */
export interface ConnectionContext {
  /** The workspace's folder, from which relative paths start. */
  folder: string;
  limits: Limits;
  signal: AbortSignal;
  http: HttpClient;
  /** The instance's `context`, which placeholders read. */
  values: JsonObject;
  vault: Vault;
  /** Set where a caller of the gateway waits: nothing is sent twice, and a rate limit is passed on, not waited out. */
  isInteractive?: boolean;
  /** Keeps a secret that is learned on the way out of messages and contracts. */
  hide: (secret: string) => void;
  /** Sees every answer of the vendor, errors too, for its deprecation signals. */
  observe?: (
    answer: HttpAnswer & { bytes?: Uint8Array },
    requestHeaders: Record<string, string>,
    subject: string | undefined,
  ) => void;
}
