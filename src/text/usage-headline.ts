import { atLeast, type Comparison } from '../model/finding.ts';
import { USAGE_SOURCES, type UsageSource } from '../model/usage.ts';
import { plural } from './visible.ts';

export interface UsageHeadline {
  /** Such as "2 of 94 changes touch your code". */
  headline: string;
  /** How many findings dropped to info, and why. Undefined where none did. */
  dropped: string | undefined;
}

const EVIDENCE: Record<UsageSource, string> = {
  code: 'found in your code',
  uses: 'listed in "uses"',
  mappings: 'used by your mappings',
};

function whatIsTouched(sources: readonly UsageSource[]): string {
  if (sources.includes('code')) return 'your code';
  return sources.includes('uses') ? 'what you use' : 'your mappings';
}

function countTouching(kept: number, total: number, what: string): string {
  if (total === 1) return `The 1 change ${kept === 1 ? 'touches' : 'does not touch'} ${what}`;
  return `${kept === 0 ? 'None' : kept} of ${total} changes ${kept > 1 ? 'touch' : 'touches'} ${what}`;
}

/**
 * Counts the changes that would be a warning or worse if they were used. Undefined where there is no such change, or
 * where usage is not known and so every change counts.
 */
export function usageHeadline({
  findings,
  narrowedBy,
}: Pick<Comparison, 'findings' | 'narrowedBy'>): UsageHeadline | undefined {
  const counted = findings.filter(({ severity, severityIfUsed = severity }) => atLeast(severityIfUsed, 'warning'));
  if (!narrowedBy || counted.length === 0) return undefined;
  const dropped = counted.filter(({ severityIfUsed }) => severityIfUsed !== undefined).length;
  const evidence = USAGE_SOURCES.flatMap((source) => (narrowedBy.includes(source) ? EVIDENCE[source] : []));
  const why = `${dropped === 1 ? 'it touches' : 'they touch'} nothing ${evidence.join(' or ')}`;
  return {
    headline: countTouching(counted.length - dropped, counted.length, whatIsTouched(narrowedBy)),
    dropped: dropped > 0 ? `${plural(dropped, 'change')} dropped to info, as ${why}` : undefined,
  };
}
