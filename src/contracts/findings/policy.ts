import { getOrInsert } from '../../collections/maps.ts';
import type { Rule } from '../../model/change.ts';
import type { Severity } from '../../model/finding.ts';
import type { IgnoreEntry, Policy } from '../../model/policy.ts';
import { matchesGlob } from '../../text/glob.ts';
import { type PathState, pathAutomaton } from './path-patterns.ts';

/** Neither the names of a path's parameters nor the case of a method is part of the call. */
const asCalled = (subject: string) =>
  subject.replace(/\{[^}]*\}/g, '{}').replace(/^[a-z]+(?= \/)/, (method) => method.toUpperCase());

export function matchesSubject(pattern: string, subject: string): boolean {
  return matchesGlob(asCalled(pattern), asCalled(subject));
}

/** Finds the items whose `subject`, a name or a pattern, matches a subject. */
export function subjectIndex<T extends { subject: string }>(items: readonly T[]): (subject: string) => T[] {
  const byName = new Map<string, T[]>();
  const patterns: [string, T][] = [];
  for (const item of items) {
    if (item.subject.includes('*')) patterns.push([asCalled(item.subject), item]);
    else getOrInsert(byName, asCalled(item.subject), () => []).push(item);
  }
  return (subject) => {
    const name = asCalled(subject);
    return [
      ...(byName.get(name) ?? []),
      ...patterns.flatMap(([pattern, item]) => (matchesGlob(pattern, name) ? [item] : [])),
    ];
  };
}

/** Applies a team's `ignore` entries and its own severities. */
export class PolicyJudge {
  /** About the entries that have expired. */
  readonly notes: string[];
  readonly #rules: Policy['rules'];
  readonly #active: IgnoreEntry[];
  readonly #keys = new Map<IgnoreEntry, number>();
  readonly #automata = new Map<string, PathState>();

  constructor({ ignore = [], rules }: Policy, today: string) {
    this.#rules = rules;
    this.#active = ignore.filter(({ until }) => until === undefined || until >= today);
    this.notes = ignore
      .filter((entry) => !this.#active.includes(entry))
      .map((entry) => `ignore: "${entry.reason}" ran out on ${entry.until}`);
  }

  severityOf(rule: Rule): Severity {
    return this.#rules?.[rule.id] ?? rule.severity;
  }

  names(id: string): boolean {
    return this.#active.some((entry) => (entry.finding ?? entry.id) === id);
  }

  /** The entries that can cover a finding. One that names it by `finding` covers it in every subject and at every path. */
  entriesFor(id: string, rule: Rule): IgnoreEntry[] {
    const named = this.#active.find(({ finding }) => finding === id);
    if (named) return [{ reason: named.reason, until: named.until }];
    return this.#active.filter(
      (entry) => entry.finding === undefined && (entry.id ?? id) === id && matchesGlob(entry.rule ?? '*', rule.id),
    );
  }

  /** Which of a subject's paths some entries cover. */
  coverageOf(entries: readonly IgnoreEntry[], subject: string | undefined): PathState {
    const applying = entries.filter(
      (entry) => entry.subject === undefined || (subject !== undefined && matchesSubject(entry.subject, subject)),
    );
    const key = applying.map((entry) => getOrInsert(this.#keys, entry, () => this.#keys.size)).join();
    return getOrInsert(this.#automata, key, () => pathAutomaton(applying));
  }
}
