import { InputError } from '../model/errors.ts';
import type { Page, PageRequest } from '../model/page.ts';

/** Lists run from newest to oldest, so rows that are added meanwhile shift no page. */
export function positionBelow({ cursor }: PageRequest): number {
  if (cursor === undefined) return Number.MAX_SAFE_INTEGER;
  if (!/^\d{1,15}$/.test(cursor)) throw new InputError('the cursor is not one that this list gave');
  return Number(cursor);
}

/** `rows` are read with one more than the limit, which shows whether a page follows. */
export function pageOf<Row extends { position: number }, T>(
  rows: readonly Row[],
  { limit }: PageRequest,
  read: (row: Row) => T,
): Page<T> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(read),
    ...(last && { nextCursor: `${last.position}` }),
  };
}
