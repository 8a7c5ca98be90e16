import { getOrInsert } from '../../collections/maps.ts';
import type { Rule } from '../../model/change.ts';
import type { Severity } from '../../model/finding.ts';
import type { IgnoreEntry, Policy } from '../../model/policy.ts';
import { matchesGlob } from '../../text/glob.ts';
import { didYouMean } from '../../text/similarity.ts';

/** Neither the names of a path's parameters nor the case of a method is part of the call. */
const asCalled = (subject: string) =>
  subject.replace(/\{[^}]*\}/g, '{}').replace(/^[a-z]+(?= \/)/, (method) => method.toUpperCase());

export function matchesSubject(pattern: string, subject: string): boolean {
  return matchesGlob(asCalled(pattern), asCalled(subject));
}

/** A path also covers everything below it. */
function coversPath(pattern: string, path: string): boolean {
  return [pattern, `${pattern}.*`, `${pattern}[*`].some((each) => matchesGlob(each, path));
}

/** Applies what a team decided: `uses`, `ignore` and its own severities. */
export class PolicyJudge {
  /** The entries that have no effect. */
  readonly notes: string[];
  readonly #policy: Policy;
  readonly #active: IgnoreEntry[];
  readonly #used = new Map<string, boolean>();

  constructor(policy: Policy, today: string, subjectsOfBaseline: () => string[]) {
    const { uses = [], ignore = [] } = policy;
    const subjects = uses.length > 0 ? subjectsOfBaseline() : [];
    const idle = uses.filter((pattern) => !subjects.some((subject) => matchesSubject(pattern, subject)));
    // A `uses` that names nothing is a slip, and would silence every break.
    const isVoid = uses.length > 0 && idle.length === uses.length;
    this.#policy = isVoid ? { ...policy, uses: undefined } : policy;
    this.#active = ignore.filter(({ until }) => until === undefined || until >= today);
    this.notes = [
      ...idle.map(
        (pattern) => `uses: "${pattern}" matches no subject of the old contract.${didYouMean(pattern, subjects)}`,
      ),
      ...(isVoid ? ['uses: no entry matches, so every subject counts as used'] : []),
      ...ignore
        .filter((entry) => !this.#active.includes(entry))
        .map((entry) => `ignore: "${entry.reason}" ran out on ${entry.until}`),
    ];
  }

  severityOf(rule: Rule): Severity {
    return this.#policy.rules?.[rule.id] ?? rule.severity;
  }

  /** A change to the contract as a whole concerns every caller. */
  isUsed(subject: string | undefined): boolean {
    const { uses } = this.#policy;
    if (!uses || subject === undefined) return true;
    return getOrInsert(this.#used, subject, () => uses.some((pattern) => matchesSubject(pattern, subject)));
  }

  entriesFor(id: string, rule: Rule): IgnoreEntry[] {
    return this.#active.filter((entry) => (entry.id ?? id) === id && matchesGlob(entry.rule ?? '*', rule.id));
  }

  /** The first of the entries that covers one occurrence of a finding. The path is worked out only if one asks. */
  covering(entries: readonly IgnoreEntry[], subject: string | undefined, path: () => string): IgnoreEntry | undefined {
    return entries.find(
      (entry) =>
        (entry.subject === undefined || (subject !== undefined && matchesSubject(entry.subject, subject))) &&
        (entry.path === undefined || coversPath(entry.path, path())),
    );
  }
}
