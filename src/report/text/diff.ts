import type { Kind } from '../../model/contract.ts';
import { type Comparison, countBySeverity } from '../../model/finding.ts';
import { comparisonLines, type TextOptions, usageLeadLines } from './findings.ts';
import { describeCounts } from './style.ts';

export function diffLines(kind: Kind, comparison: Comparison, options: TextOptions): string[] {
  const counts = describeCounts(options.style, countBySeverity(comparison.findings), comparison.ignored.length);
  const lead = usageLeadLines(comparison, options);
  return [...lead, ...(lead.length > 0 ? [''] : []), ...comparisonLines(comparison, options), `${kind}: ${counts}`];
}
