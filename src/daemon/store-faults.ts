import { UnavailableError } from '../model/errors.ts';
import { safeMessage } from '../text/safe-message.ts';

/** What the daemon could not store. It is kept in memory, as the store is what failed. */
export class StoreFaults {
  /** By instance: why its last check is not on record, so that its stored state may be out of date. */
  readonly checks = new Map<string, string>();
  /** By instance: why its proposed repairs could not be read or kept. */
  readonly proposals = new Map<string, string>();

  get first(): string | undefined {
    const [ofCheck] = this.checks.values();
    const [ofProposals] = this.proposals.values();
    return ofCheck ?? ofProposals;
  }

  /** Keeps an instance's fault up to date with how the work ends. A cluster's outage is reported by its node. */
  async watch<T>(faults: Map<string, string>, id: string, work: Promise<T>): Promise<T> {
    try {
      const value = await work;
      faults.delete(id);
      return value;
    } catch (error) {
      if (!(error instanceof UnavailableError)) faults.set(id, safeMessage(error, { secrets: [] }));
      throw error;
    }
  }

  keepOnly(isWatched: (id: string) => boolean): void {
    for (const faults of [this.checks, this.proposals])
      for (const id of faults.keys()) if (!isWatched(id)) faults.delete(id);
  }
}
