import type { Json } from './json.ts';
import type { CodePlace, UsageSource } from './usage.ts';

export const SEVERITIES = ['info', 'warning', 'breaking'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const rankOf = (severity: Severity): number => SEVERITIES.indexOf(severity);
export const atLeast = (severity: Severity, floor: Severity): boolean => rankOf(severity) >= rankOf(floor);

/** An input is what the consumer sends; an output is what it receives. */
export const DIRECTIONS = ['input', 'output'] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface Explanation {
  /** A whole input or output that one side accepts and the other refuses, as checked with Ajv. */
  example?: Json;
  acceptedBy?: 'old' | 'new';
  refusal?: string;
  /** Why there is no example. */
  note?: string;
  /** The exact sets of values lost and gained at the finding's place, as JSON Schemas. */
  removedValues?: Json;
  addedValues?: Json;
}

export interface Finding {
  id: string;
  rule: string;
  severity: Severity;
  subjects: string[];
  subjectCount: number;
  /** Which of the first subject's inputs or outputs `path` starts from, such as `query` or `response 200`. */
  location?: string;
  path?: string;
  /** Other paths in the first subject that lead to the same change. */
  alsoAt?: string[];
  /** Set where the same change is made in many declarations: how many. */
  placeCount?: number | undefined;
  /** Set where `path` leads through a union, and only some of its branches have the change: those, in words. */
  branch?: string | undefined;
  renamedTo?: string;
  /** Set where a sample does not show whether the keys at this path are fields or data. `maps` in the config settles it. */
  keysAt?: string | undefined;
  message: string;
  before?: Json;
  after?: Json;
  /** The severity that the finding would have if the team used what it is about. */
  severityIfUsed?: Severity;
  /** Where code or a mapping uses what it is about, the most telling place first. */
  usedAt?: CodePlace[];
  explanation?: Explanation;
}

export interface IgnoredFinding extends Finding {
  reason: string;
  /** The last day on which it is ignored. */
  until?: string | undefined;
}

export interface Comparison {
  findings: Finding[];
  ignored: IgnoredFinding[];
  /** What could not be compared, and policy entries that have no effect. */
  notes: string[];
  /** Set where findings that touch nothing the team uses have dropped to info: how its usage is known. */
  narrowedBy?: UsageSource[] | undefined;
}

export type SeverityCounts = Record<Severity, number>;

export function countBySeverity(findings: readonly Finding[]): SeverityCounts {
  const counts = { breaking: 0, warning: 0, info: 0 };
  for (const finding of findings) counts[finding.severity] += 1;
  return counts;
}

export const reaches = (findings: readonly Finding[], floor: Severity): boolean =>
  findings.some((finding) => atLeast(finding.severity, floor));

/** What is set aside only for a while, and so still has to be dealt with. */
export const overriddenIn = ({ ignored }: Comparison): IgnoredFinding[] =>
  ignored.filter(({ until, severity }) => until !== undefined && atLeast(severity, 'warning'));
