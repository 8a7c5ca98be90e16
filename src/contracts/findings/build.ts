import { groupBy } from '../../collections/maps.ts';
import { type Change, formatPath, type Root } from '../../model/change.ts';
import { type Finding, type IgnoredFinding, rankOf } from '../../model/finding.ts';
import { byCodeUnit } from '../../model/json.ts';
import { type CodePlace, distinctPlaces, MOST_PLACES, type Usage } from '../../model/usage.ts';
import { visible } from '../../text/visible.ts';
import { MCP } from '../mcp/rules.ts';
import { branchesOf } from './branches.ts';
import { ChangeGraph } from './graph.ts';
import { type Group, groupsOf, type Occurrence, occurrencesFrom } from './groups.ts';
import type { PolicyJudge } from './policy.ts';
import { type Reach, startOf } from './reach.ts';
import { type Candidate, Uncovered } from './uncovered.ts';
import { type Touch, UsedPlaces } from './used.ts';

const MOST_SUBJECTS = 50;
const MOST_OTHER_PATHS = 5;

export interface TracedFinding<R> extends Occurrence<R> {
  finding: Finding;
  change: Change;
}

function take<T>(items: Iterable<T>, most: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) >= most) break;
  return taken;
}

/** Who has a change, and where. */
interface Extent<R> {
  /** The one to report first, then other paths in the same subject. */
  places: Occurrence<R>[];
  /** At least the first `MOST_SUBJECTS`. */
  subjects: string[];
  subjectCount: number;
  /** Where the team uses it. Undefined where it does not. */
  usedAt: readonly CodePlace[] | undefined;
}

function describe<R extends Root>(
  group: Group,
  { places, subjects, subjectCount, usedAt }: Extent<R>,
  judge: PolicyJudge,
) {
  const [place, ...others] = places;
  if (!place) return undefined;
  // The changes of a sweep differ in what they name, so the one at this place is told.
  const change = (group.placeCount && place.change) || group.change;
  const { rule, renamedTo, keysAt, before, after } = change;
  const { subject, location } = place.root;
  const path = formatPath(place.steps);
  const alsoAt = [...new Set(others.map(({ steps }) => formatPath(steps)))].filter(
    (other) => other !== path && other !== '',
  );
  const severity = judge.severityOf(rule);
  const isDropped = severity !== 'info' && !usedAt;
  const whole = location ? `The ${location}` : (subject ?? 'The contract');
  const what = path ? `\`${path}\`${location ? ` in the ${location}` : ''}` : whole;
  const { placeCount } = group;
  const branch = rule.severity === 'info' ? undefined : branchesOf(place, group);
  const extent =
    (branch ? `, in the case of ${branch}` : '') +
    (placeCount ? ` (and the same in ${placeCount - 1} other places)` : '');
  const finding: Finding = {
    id: group.id,
    rule: rule.id,
    severity: isDropped ? 'info' : severity,
    severityIfUsed: isDropped ? severity : undefined,
    subjects: subjects.slice(0, MOST_SUBJECTS),
    subjectCount,
    location,
    path: path || undefined,
    alsoAt: alsoAt.length > 0 ? alsoAt : undefined,
    placeCount,
    branch: branch && visible(branch),
    renamedTo,
    keysAt,
    message: visible(`${what} ${rule.say(change)}${extent}`),
    usedAt: usedAt?.length ? distinctPlaces(usedAt).slice(0, MOST_PLACES) : undefined,
    before,
    after,
  };
  return { ...place, finding, change };
}

/** `touches` is undefined where usage is not known, and then everything counts as used. */
function extentOf<R extends Root>(
  group: Group,
  reach: Reach<R>,
  touches: readonly Touch<R>[] | undefined,
  uncovered?: Uncovered<R>,
): Extent<R> {
  const used = uncovered ? touches?.filter((touch) => uncovered.has(touch)) : touches;
  const subjects = new Set(used?.flatMap(({ root }) => root.subject ?? []));
  let first: Candidate<R> | undefined = used?.[0];
  for (const root of reach.roots()) {
    // Without `ignore`, the rest need only be counted.
    if (!uncovered && subjects.size >= MOST_SUBJECTS) break;
    if (uncovered && !uncovered.has(startOf(root))) continue;
    first ??= startOf(root);
    if (root.subject !== undefined) subjects.add(root.subject);
  }
  const placesFrom = (start: Candidate<R>): Occurrence<R>[] => {
    if (uncovered || start.isExact)
      return [{ root: start.root, steps: uncovered?.pathFrom(start) ?? [...start.steps] }];
    // Further paths are worth listing where the change is written in several places, not for each use of one schema.
    return take(occurrencesFrom(start, reach, group), Math.min(group.changes.size, MOST_OTHER_PATHS + 1));
  };
  return {
    places: first ? placesFrom(first) : [],
    subjects: [...subjects],
    subjectCount: uncovered ? subjects.size : Math.max(subjects.size, reach.subjectCount),
    usedAt: used?.length === 0 ? undefined : (used ?? []).flatMap(({ at }) => at),
  };
}

function touchesOf<R extends Root>(
  group: Group,
  reach: Reach<R>,
  used: UsedPlaces<R> | undefined,
): Touch<R>[] | undefined {
  // One tool that clients refuse makes them refuse the whole list.
  if (!used || group.change.rule === MCP.unloadable) return undefined;
  const lengthOf = ({ depth, node }: Touch<R>) => depth + reach.distanceFrom(node);
  return used
    .touching(group.changes, group.change.rule, reach)
    .sort((a, b) => lengthOf(a) - lengthOf(b) || byCodeUnit(a.root.subject ?? '', b.root.subject ?? ''));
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
  usage: Usage | undefined,
): { findings: TracedFinding<R>[]; ignored: IgnoredFinding[] } {
  const graph = new ChangeGraph(roots);
  const used = usage && new UsedPlaces(roots, usage);
  const merged = groupsOf(graph, judge);
  const byNodes = groupBy(merged, ({ changes }) => [...changes.keys()].map((node) => graph.indexOf(node)).join());

  const findings: TracedFinding<R>[] = [];
  const ignored: IgnoredFinding[] = [];
  for (const groups of byNodes) {
    const reach = graph.reach([...(groups[0]?.changes.keys() ?? [])]);
    for (const group of groups) {
      const touches = touchesOf(group, reach, used);
      const entries = judge.entriesFor(group.id, group.change.rule);
      const uncovered =
        entries.length > 0
          ? new Uncovered(group.changes, reach, (subject) => judge.coverageOf(entries, subject))
          : undefined;
      const kept = describe(group, extentOf(group, reach, touches, uncovered), judge);
      if (kept) findings.push(kept);
      else if (uncovered?.reason) {
        const { reason, until } = uncovered.reason;
        const finding = describe(group, extentOf(group, reach, touches), judge)?.finding;
        if (finding) ignored.push({ ...finding, reason, until });
      }
    }
  }
  return { findings: findings.sort((a, b) => byImportance(a.finding, b.finding)), ignored: ignored.sort(byImportance) };
}
