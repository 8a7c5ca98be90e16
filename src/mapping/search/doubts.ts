import { wordsOf } from '../../text/similarity.ts';
import { type Field, pathOf, wayBetween } from '../shape/field.ts';
import { datesOf } from '../shape/patterns.ts';
import { twinship } from './hints.ts';

import { areRivals, differingTerms, isCommon, isQualifier, termsOf } from './names.ts';

// Reasons not to take a field as a successor, however well it ranks.

const UNITS = new Set(
  'ms milli millis millisecond sec second minute hour day cent micro percent kg gram lb oz km meter mile byte kb mb'.split(
    ' ',
  ),
);

/** A number that measures something, as against one that names a record or a time. */
export const isQuantity = (field: Field): boolean =>
  field.types.has('number') && !datesOf(field) && !termsOf(field.name).includes('id');

/** What the names say against it, where no paired record shows that the values are the same. */
export function meaningDoubt(before: Field, after: Field): string | undefined {
  const differing = differingTerms(before.name, after.name);
  const [old, fresh] = [termsOf(before.name), termsOf(after.name)];
  const suffix = old.every((term, at) => fresh[at] === term) ? fresh.slice(old.length) : [];
  const mayBeUnit = (term: string) => !isCommon(term) && term !== 'amount' && term !== 'number';
  if (before.types.has('number') && (differing.some((term) => UNITS.has(term)) || suffix.some(mayBeUnit)))
    return 'its name suggests another unit';
  if (differing.some(isQualifier) || areRivals(pathOf(before), pathOf(after)))
    return 'its name suggests another meaning';
  const nested = wordsOf(pathOf(after)).join('').includes(wordsOf(before.name).join(''));
  return before.types.has('boolean') && !nested && !differing.every(isCommon)
    ? 'a boolean with a different name may mean the opposite'
    : undefined;
}

/** Such as `ownerId` beside `owner.id`. A path that adds or lacks a word, as `due_date` and `date` do, is another thing. */
export function isDuplicate(before: Field, origin: Field): boolean {
  const { up, down } = wayBetween(before, origin);
  const gist = (fields: Field[]) =>
    [...new Set(fields.flatMap(({ name }) => termsOf(name)))]
      .filter((term) => !isCommon(term))
      .sort()
      .join();
  const kindOf = ({ name }: Field) => termsOf(name).at(-1);
  return gist(up) !== '' && gist(up) === gist(down) && kindOf(before) === kindOf(origin);
}

/** Against a field that the old shape had too, as `origin`: two fields can agree for a long time and still differ. */
export function siblingDoubt(before: Field, origin: Field): string | undefined {
  if (areRivals(pathOf(before), pathOf(origin)))
    return 'it existed before the change, and its name suggests another meaning';
  if (isDuplicate(before, origin)) return undefined;
  if (isQuantity(before)) return 'it existed before the change, and two amounts can agree by chance';
  return twinship(before, origin) === 'varied'
    ? undefined
    : 'it existed before the change, and its values never vary enough to tell';
}
