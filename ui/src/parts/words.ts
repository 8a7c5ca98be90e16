import type { SeverityCounts } from '../../../src/model/finding.ts';
export const count = (number: number): string => number.toLocaleString('en');

export const counted = (number: number, noun: string, many = `${noun}s`): string =>
  `${count(number)} ${number === 1 ? noun : many}`;

/** Enough of a snapshot's hash to tell it from others, without the version before it. */
export const shortHash = (hash: string): string => hash.replace(/^.*[:-]/, '').slice(0, 8);

/** Such as "2 breaking changes and 1 warning"; empty when there is nothing. */
export function tallyOf({ breaking, warning, info }: SeverityCounts): string {
  const parts = [
    [breaking, 'breaking change'],
    [warning, 'warning'],
    [info, 'harmless change'],
  ] as const;
  return new Intl.ListFormat('en').format(parts.flatMap(([number, noun]) => (number > 0 ? counted(number, noun) : [])));
}
