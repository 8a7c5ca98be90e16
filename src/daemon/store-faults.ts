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

  /** A stored "trusted" says nothing once a later check could not be recorded. */
  shownState<State extends string | undefined>(id: string, stored: State): State | 'unreachable' {
    return stored === 'trusted' && this.checks.has(id) ? 'unreachable' : stored;
  }

  /** A cluster's outage is left out, as its node reports that. */
  note(faults: Map<string, string>, id: string, error: unknown): void {
    if (!(error instanceof UnavailableError)) faults.set(id, safeMessage(error, { secrets: [] }));
  }

  keepOnly(isWatched: (id: string) => boolean): void {
    for (const faults of [this.checks, this.proposals])
      for (const id of faults.keys()) if (!isWatched(id)) faults.delete(id);
  }
}
