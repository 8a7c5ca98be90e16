import type { Direction } from '../../model/finding.ts';
import { remembered } from '../../model/memo.ts';
import { Comparer } from '../../schema/compare/comparer.ts';
import { SINGLE } from '../../schema/rules.ts';
import { Sameness } from '../../schema/sameness.ts';
import type { RootWriter } from '../roots.ts';
import type { Spec } from './spec.ts';

/** The two specs under comparison, and the comparers that all their operations share. */
export class SpecPair {
  readonly before: Spec;
  readonly after: Spec;
  readonly sameness: Sameness;
  readonly #comparers = new Map<string, Comparer>();

  constructor(before: Spec, after: Spec) {
    this.before = before;
    this.after = after;
    this.sameness = new Sameness(before.document, after.document, false);
  }

  comparer(direction: Direction, asText: boolean): Comparer {
    return remembered(
      this.#comparers,
      `${direction} ${asText}`,
      () => new Comparer(this.sameness, { direction, asText }),
    );
  }
}

/** Warns when a reference that leads nowhere is on one side only. Says whether either side has one. */
export function reportGap(out: RootWriter, before: string | undefined, after: string | undefined): boolean {
  if (before !== after)
    out.change(SINGLE.notUnderstood, { keyword: 'a reference that leads nowhere', before, after, site: '' });
  return before !== undefined || after !== undefined;
}
