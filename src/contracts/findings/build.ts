import { groupBy } from '../../collections/maps.ts';
import { type Change, type ChangeNode, formatPath, type Root, type Step } from '../../model/change.ts';
import { type Finding, type IgnoredFinding, rankOf } from '../../model/finding.ts';
import { byCodeUnit } from '../../model/json.ts';
import type { IgnoreEntry } from '../../model/policy.ts';
import { canonicalJson, sha256 } from '../../text/stringify.ts';
import { visible } from '../../text/visible.ts';
import { ChangeGraph, type Reach } from './graph.ts';
import type { PolicyJudge } from './policy.ts';

const MOST_SUBJECTS = 50;
const MOST_OTHER_PATHS = 5;
/** How many of a subject's paths to a change must be ignored before the subject is. */
const MOST_IGNORED_PATHS = 50;

/** Equal changes to one declaration, and the nodes at which they were met. */
interface Group {
  id: string;
  change: Change;
  changes: Map<ChangeNode, Change>;
}

interface Occurrence<R> {
  root: R;
  steps: Step[];
}

export interface TracedFinding<R> extends Occurrence<R> {
  finding: Finding;
  change: Change;
}

type Entry = Reach<Root>['entries'][number];

const byNearness = (a: Entry, b: Entry) =>
  a.distance - b.distance || byCodeUnit(a.root.subject ?? '', b.root.subject ?? '');

function groupChanges(nodes: Iterable<ChangeNode>): Group[] {
  const groups = new Map<string, Group>();
  for (const node of nodes) {
    for (const change of node.changes) {
      const { rule, site, keyword, before, after } = change;
      // By hash, as a Map tells very long keys apart only by comparing them all.
      const id = sha256(`${rule.id} ${site} ${keyword} ${canonicalJson(before)} ${canonicalJson(after)}`).slice(0, 16);
      const group = groups.get(id) ?? { id, change, changes: new Map<ChangeNode, Change>() };
      groups.set(id, group);
      group.changes.set(node, change);
    }
  }
  return [...groups.values()];
}

function* occurrencesFrom<R>(roots: readonly R[], reach: Reach<R>, group: Group): Generator<Occurrence<R>> {
  for (const root of roots) {
    for (const { steps, node } of reach.paths(root)) {
      const last = group.changes.get(node)?.step;
      yield { root, steps: last === undefined ? steps : [...steps, last] };
    }
  }
}

/**
 * Vendors paste one schema into many places. Where equal changes also lie at the same path they would read as
 * repeats, so they become one finding, under the least of their ids.
 */
function mergeCopies<R extends Root>(groups: readonly Group[], graph: ChangeGraph<R>): Group[] {
  const alike = groupBy(groups, ({ id, change: { rule, site, keyword, before, after, renamedTo } }) =>
    rule.severity === 'info'
      ? id
      : canonicalJson([rule.id, site.slice(site.lastIndexOf('/') + 1), keyword, before, after, renamedTo]),
  );
  const placeOf = (group: Group) => {
    const reach = graph.reach([...group.changes.keys()]);
    const [place] = occurrencesFrom(
      reach.entries.toSorted(byNearness).map(({ root }) => root),
      reach,
      group,
    );
    return place && place.steps.length > 0 ? `${place.root.location} ${formatPath(place.steps)}` : group.id;
  };
  return alike
    .flatMap((copies) => (copies.length === 1 ? [copies] : groupBy(copies, placeOf)))
    .map((copies) =>
      copies.reduce((a, b) => ({ ...(a.id < b.id ? a : b), changes: new Map([...a.changes, ...b.changes]) })),
    );
}

function take<T>(items: Iterable<T>, most: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) >= most) break;
  return taken;
}

function describe<R extends Root>(
  group: Group,
  roots: readonly R[],
  places: readonly Occurrence<R>[],
  judge: PolicyJudge,
) {
  const [place, ...others] = places;
  if (!place) return undefined;
  const { rule, renamedTo, before, after } = group.change;
  const { subject, location } = place.root;
  const path = formatPath(place.steps);
  const alsoAt = [...new Set(others.map(({ steps }) => formatPath(steps)))].filter(
    (other) => other !== path && other !== '',
  );
  const subjects = roots.flatMap((root) => root.subject ?? []);
  const severity = judge.severityOf(rule);
  const isMuted = severity !== 'info' && !judge.isUsed(subject);
  const what = path
    ? `\`${path}\`${location ? ` in the ${location}` : ''}`
    : location
      ? `The ${location}`
      : (subject ?? 'The contract');
  const finding: Finding = {
    id: group.id,
    rule: rule.id,
    severity: isMuted ? 'info' : severity,
    severityIfUsed: isMuted ? severity : undefined,
    subjects: subjects.slice(0, MOST_SUBJECTS),
    subjectCount: subjects.length,
    location,
    path: path || undefined,
    alsoAt: alsoAt.length > 0 ? alsoAt : undefined,
    renamedTo,
    message: visible(`${what} ${rule.say(group.change)}`),
    before,
    after,
  };
  return { finding, change: group.change, ...place };
}

/** Settles one group: which of its subjects remain after `ignore`, and by which paths they reach it. */
function settle<R extends Root>(group: Group, reach: Reach<R>, roots: readonly R[], judge: PolicyJudge) {
  // Further paths are worth listing where the change is written in several places, not for each use of one schema.
  const placesOf = (root: R | undefined) =>
    take(occurrencesFrom(root ? [root] : [], reach, group), Math.min(group.changes.size, MOST_OTHER_PATHS + 1));
  const entries = judge.entriesFor(group.id, group.change.rule);
  if (entries.length === 0) return { kept: describe(group, roots, placesOf(roots[0]), judge) };

  let reason: IgnoreEntry | undefined;
  const uncovered = (root: R): Occurrence<R>[] => {
    const whole = judge.covering(
      entries.filter(({ path }) => path === undefined),
      root.subject,
      () => '',
    );
    reason ??= whole;
    if (whole) return [];
    const all = take(
      occurrencesFrom([root, ...reach.rootsOf(root.subject).filter((other) => other !== root)], reach, group),
      MOST_IGNORED_PATHS,
    );
    return all.filter(({ steps }) => {
      const entry = judge.covering(entries, root.subject, () => formatPath(steps));
      reason ??= entry;
      return !entry;
    });
  };
  const remaining = roots.map((root) => ({ root, places: uncovered(root) })).filter(({ places }) => places.length > 0);
  const [first] = remaining;
  if (first)
    return {
      kept: describe(
        group,
        remaining.map(({ root }) => root),
        first.places.slice(0, 1),
        judge,
      ),
    };
  const finding = describe(group, roots, placesOf(roots[0]), judge)?.finding;
  return { ignored: finding && { ...finding, reason: reason?.reason ?? '', until: reason?.until } };
}

function byImportance(a: Finding, b: Finding): number {
  return (
    rankOf(b.severity) - rankOf(a.severity) ||
    Number(a.location !== undefined) - Number(b.location !== undefined) ||
    byCodeUnit(a.subjects[0] ?? '', b.subjects[0] ?? '') ||
    byCodeUnit(a.path ?? '', b.path ?? '') ||
    byCodeUnit(a.id, b.id)
  );
}

/** Turns the change graph into findings: one for each changed declaration, with every subject that reaches it. */
export function buildFindings<R extends Root>(
  roots: readonly R[],
  judge: PolicyJudge,
): { findings: TracedFinding<R>[]; ignored: IgnoredFinding[] } {
  const graph = new ChangeGraph(roots);
  const merged = mergeCopies(groupChanges(graph.nodes), graph);
  const byNodes = groupBy(merged, ({ changes }) => [...changes.keys()].map((node) => graph.indexOf(node)).join());

  const findings: TracedFinding<R>[] = [];
  const ignored: IgnoredFinding[] = [];
  for (const groups of byNodes) {
    const reach = graph.reach([...(groups[0]?.changes.keys() ?? [])]);
    const ordered = reach.entries
      .sort((a, b) => Number(judge.isUsed(b.root.subject)) - Number(judge.isUsed(a.root.subject)) || byNearness(a, b))
      .map(({ root }) => root);
    for (const group of groups) {
      const outcome = settle(group, reach, ordered, judge);
      if (outcome.kept) findings.push(outcome.kept);
      if (outcome.ignored) ignored.push(outcome.ignored);
    }
  }
  return { findings: findings.sort((a, b) => byImportance(a.finding, b.finding)), ignored: ignored.sort(byImportance) };
}
