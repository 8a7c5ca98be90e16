import type { Json } from '../../model/json.ts';
import type { Conversion } from './conversions.ts';

const FACTORS = [10, 60, 100, 1000, 1024, 3600, 60_000, 86_400, 1e6, 3_600_000, 1e9];
/** Enough to keep a value's own decimals and drop those of floating point: 19.99 * 100 is not 1999. */
const [PRODUCT_DIGITS, QUOTIENT_DIGITS] = [6, 10];

const unit = (change: (number: number) => number, write: Conversion['write']): Conversion => ({
  kind: 'unit',
  cost: 2,
  apply: (value) => (typeof value === 'number' ? change(value) : undefined),
  write,
});

const rounded = (number: number, digits: number) => Number(number.toFixed(digits));

/** The ways back from another unit. `whole`: the old values had no decimals. */
export function rescalings(whole: boolean, after: readonly Json[]): Conversion[] {
  const fractional = after.some((value) => !Number.isInteger(Number(value)));
  const exact = FACTORS.flatMap((factor) => [
    fractional && Number.isInteger(Math.log10(factor))
      ? unit(
          (number) => rounded(number / factor, QUOTIENT_DIGITS),
          (source) => `$round(${source} / ${factor}, ${QUOTIENT_DIGITS})`,
        )
      : unit(
          (number) => number / factor,
          (source) => `(${source} / ${factor})`,
        ),
    unit(
      (number) => rounded(number * factor, whole ? 0 : PRODUCT_DIGITS),
      (source) => `$round(${source} * ${factor}${whole ? '' : `, ${PRODUCT_DIGITS}`})`,
    ),
  ]);
  // A few samples cannot tell cutting from rounding.
  const cut = FACTORS.map((factor) => ({
    ...unit(
      (number) => Math.floor(number / factor),
      (source) => `$floor(${source} / ${factor})`,
    ),
    cost: 4,
    partial: true,
  }));
  return whole ? [...exact, ...cut] : exact;
}
