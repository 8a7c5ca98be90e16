import { asObject, type Json } from '../../model/json.ts';
import type { Trail } from '../../schema/trail.ts';
import { PROBE } from './rules.ts';

/** How a list came in pages. */
export type PagingSeen = {
  /** How many records the first page had. */
  size: number;
  /**
   * What came after the first page. `full`: other records, and all pages but the last were as large as the first.
   * `varied`: other records, on pages of several sizes. `offered`: a way to the next page, which was not needed.
   * `repeat`: the same records again. `loop`: the same, although the vendor's own link or cursor asked for others.
   * `none`: no way to go on. `end`: the list has ended, by an empty page or by its own total.
   * `unknown`: the first page had enough records, and does not say whether there is another.
   */
  next: 'full' | 'varied' | 'offered' | 'repeat' | 'loop' | 'none' | 'end' | 'unknown';
  /** Set where the answer says that there are more records than the first page has. */
  hasMore?: true;
};

/** A list that has shrunk to one page is data. One whose first page is full, and leads nowhere, is not. */
export function comparePaging(trail: Trail, stored: Json | undefined, seen: Json | undefined): void {
  const [before, after] = [asObject(stored), asObject(seen)];
  const [oldSize, newSize] = [Number(before.size), Number(after.size)];
  if (after.next === 'full' && before.next !== 'varied' && newSize < oldSize)
    trail.add(PROBE.pageShrank, { before: oldSize, after: newSize });
  if (after.next === 'loop' && before.next !== 'loop') trail.add(PROBE.pageRepeated);
  const wentOn = before.next === 'full' || before.next === 'varied' || before.next === 'offered';
  if (!wentOn || !(newSize >= oldSize || after.hasMore)) return;
  if (after.next === 'repeat') trail.add(PROBE.pageRepeated);
  if (after.next === 'none') trail.add(PROBE.nextPageLost);
}
