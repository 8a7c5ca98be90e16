import { expect, it } from 'vitest';
import type { Finding } from '../../src/model/finding.ts';
import type { UsageSource } from '../../src/model/usage.ts';
import { usageHeadline } from '../../src/text/usage-headline.ts';

const harmless: Finding = { id: 'a', rule: 'r', severity: 'info', subjects: [], subjectCount: 0, message: 'm' };

const findingsOf = (kept: number, dropped: number): Finding[] => [
  ...Array.from({ length: kept }, (): Finding => ({ ...harmless, severity: 'warning' })),
  ...Array.from({ length: dropped }, (): Finding => ({ ...harmless, severityIfUsed: 'breaking' })),
  harmless,
];

it.each<[number, number, UsageSource[], string]>([
  [2, 92, ['code'], '2 of 94 changes touch your code'],
  [1, 2, ['uses', 'code'], '1 of 3 changes touches your code'],
  [0, 3, ['uses', 'mappings'], 'None of 3 changes touches what you use'],
  [1, 0, ['mappings'], 'The 1 change touches your mappings'],
  [0, 1, ['code'], 'The 1 change does not touch your code'],
])('counts %i kept and %i dropped by %j', (kept, dropped, narrowedBy, headline) => {
  expect(usageHeadline({ findings: findingsOf(kept, dropped), narrowedBy })?.headline).toBe(headline);
});

it.each<[number, UsageSource[], string | undefined]>([
  [0, ['code'], undefined],
  [1, ['uses'], '1 change dropped to info, as it touches nothing listed in "uses"'],
  [
    2,
    ['mappings', 'code'],
    '2 changes dropped to info, as they touch nothing found in your code or used by your mappings',
  ],
])('says why %i dropped by %j', (dropped, narrowedBy, text) => {
  expect(usageHeadline({ findings: findingsOf(1, dropped), narrowedBy })?.dropped).toBe(text);
});

it('has nothing to say where usage is not known, or all changes are harmless', () => {
  expect(usageHeadline({ findings: findingsOf(2, 0) })).toBeUndefined();
  expect(usageHeadline({ findings: findingsOf(0, 0), narrowedBy: ['code'] })).toBeUndefined();
});
