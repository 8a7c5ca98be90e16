import type { Json } from './json.ts';

/** Where tokens and typed secrets are kept. */
export interface Vault {
  /** Whether what is set outlives this process. */
  readonly isDurable: boolean;
  get(name: string): Promise<Json | undefined>;
  set(name: string, value: Json): Promise<void>;
  /** Runs work while no other holder of the name, in any process, runs its own. */
  exclusively<T>(name: string, work: () => Promise<T>): Promise<T>;
}
