import { type Json, jsonEqual, own } from '../../model/json.ts';
import { type Field, type Item, pathOf, reader } from '../shape/field.ts';
import { datesOf } from '../shape/patterns.ts';
import type { Sample } from './conversions.ts';
import type { Layout } from './layout.ts';
import { termsOf } from './names.ts';
import { type Example, isBlank, isNone, type Successor, type Wanted } from './successor.ts';

/** Fewer records than this may all change in one way by chance. */
const FEWEST_RECORDS = 3;
/** Sums of amounts with decimals are not exact. */
const TOLERANCE = 1e-6;
const UNIT_FACTORS = [60, 100, 1000, 3600, 1e6];
const [HALF_HOUR, WIDEST_OFFSET] = [1_800_000, 14 * 3_600_000];

/** Words in the names of values that change from one request to the next. */
const VOLATILE = new Set(
  'updated last latest current next expire expiry etag token cursor url hash checksum signature version revision request trace nonce'.split(
    ' ',
  ),
);

function isRescaled(samples: readonly Sample[]): boolean {
  const ratios = samples.flatMap(([old, fresh]) =>
    typeof old === 'number' && typeof fresh === 'number' && old !== 0 ? [fresh / old] : [],
  );
  const [first = 1] = ratios;
  const isNear = (ratio: number, margin: number) => Math.abs(ratio / first - 1) < margin;
  const common = UNIT_FACTORS.some((factor) => isNear(factor, 1e-9) || isNear(1 / factor, 1e-9));
  const varied = new Set(samples.map(([old]) => old)).size >= FEWEST_RECORDS && ratios.length >= FEWEST_RECORDS;
  return (
    (common || (varied && Math.abs(Math.log(Math.abs(first))) > 0.4)) && ratios.every((ratio) => isNear(ratio, 0.01))
  );
}

function isInAnotherZone(field: Field, samples: readonly Sample[]): boolean {
  const format = datesOf(field);
  const shifts = samples.map(([old, fresh]) => (format ? Math.abs(format.parse(fresh) - format.parse(old)) : 0));
  return (
    shifts.every((shift) => shift > 0 && shift <= WIDEST_OFFSET && shift % HALF_HOUR === 0) && new Set(shifts).size <= 2
  );
}

/** Codes that recur, and that all moved by the same step, as when counting starts at one instead of zero. */
function isRenumbered(samples: readonly Sample[]): boolean {
  const steps = new Set(samples.map(([old, fresh]) => (typeof old === 'number' ? Number(fresh) - old : 0)));
  const codes = new Set(samples.map(([old]) => old)).size;
  return steps.size === 1 && !steps.has(0) && codes >= FEWEST_RECORDS && samples.length >= 2 * codes;
}

/** A change to every record that ordinary edits do not explain. Counters and states do move on all at once. */
export function sweepingChange(field: Field, samples: readonly Sample[]): string | undefined {
  if (isRescaled(samples)) return 'its values all changed by the same factor, which suggests a new unit';
  const terms = termsOf(field.name);
  if (terms.some((term) => VOLATILE.has(term))) return undefined;
  if (isRenumbered(samples)) return 'its values all changed by the same amount';
  const old = new Set(samples.map(([value]) => value));
  const allNew = old.size === samples.length && !samples.some(([then, now]) => old.has(now) || jsonEqual(then, now));
  if (samples.length < FEWEST_RECORDS || !allNew) return undefined;
  if (datesOf(field))
    return isInAnotherZone(field, samples) ? 'its times all shifted, which suggests a new time zone' : undefined;
  return field.types.has('string') || terms.includes('id')
    ? 'it holds another value in every paired record'
    : undefined;
}

/** A change that a sibling accounts for in every record: the two changed places, or one now includes the other. */
export function siblingChange(
  { field }: Wanted,
  kept: Successor,
  examples: readonly Example[],
  layout: Layout,
): string | undefined {
  const [first] = examples;
  if (!first || new Set(examples.map(({ value }) => value)).size < FEWEST_RECORDS) return undefined;
  const valueNow = reader(first.after.field, kept.field, kept.picks);
  for (const sibling of kept.field.parent?.children.values() ?? []) {
    if (sibling === kept.field) continue;
    const origin = layout.originOf(sibling);
    const [then, now] = [origin && reader(first.before.field, origin), reader(first.after.field, sibling)];
    const swapped = ({ value, before, after }: Example) => value === now(after) && then?.(before) === valueNow(after);
    if (examples.every(swapped)) return `it changed places with ${pathOf(sibling)}`;
    const offset = ({ value, after }: Example) =>
      Math.abs(Math.abs(Number(value) - Number(valueNow(after))) - Number(now(after))) < TOLERANCE;
    const varies = new Set(examples.map(({ after }) => now(after))).size >= FEWEST_RECORDS;
    if (!field.types.has('boolean') && varies && examples.every(offset)) return `it now differs by ${pathOf(sibling)}`;
  }
  return undefined;
}

function noneIn(field: Field): 'null' | 'absent' | 'both' | undefined {
  const omitted = field.present < (field.parent?.items.length ?? 0);
  if (omitted) return field.nullable ? 'both' : 'absent';
  return field.nullable ? 'null' : undefined;
}

/** How the old shape said "none", where the new one always does it another way. `emptied`: the old values that went. */
export function formerNone(before: Field, after: Field, emptied: readonly (Json | undefined)[]): Successor['none'] {
  const [old, fresh] = [noneIn(before), noneIn(after)];
  if (!fresh || fresh === old || old === 'both') return undefined;
  if (old) return fresh !== 'both' && emptied.some(isNone) ? old : undefined;
  const blank = emptied.find(isBlank);
  const holdsBlank = ({ value }: Item) => jsonEqual(own(value, after.name), blank);
  return blank === undefined || after.parent?.items.some(holdsBlank) ? undefined : { blank };
}
