import { getOrInsert, groupBy } from '../../collections/maps.ts';
import { type Change, type ChangeNode, formatPath, type Root, type Step } from '../../model/change.ts';
import { type Finding, type IgnoredFinding, rankOf } from '../../model/finding.ts';
import { byCodeUnit } from '../../model/json.ts';
import type { IgnoreEntry } from '../../model/policy.ts';
import { type CodePlace, distinctPlaces, MOST_PLACES, type Usage } from '../../model/usage.ts';
import { canonicalJson, sha256 } from '../../text/stringify.ts';
import { visible } from '../../text/visible.ts';
import { MCP } from '../mcp/rules.ts';
import { ChangeGraph, type Reach, type Start, startOf } from './graph.ts';
import type { PathState } from './path-patterns.ts';
import type { PolicyJudge } from './policy.ts';
import { type Touch, UsedPlaces } from './used.ts';

const MOST_SUBJECTS = 50;
const MOST_OTHER_PATHS = 5;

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

function withLastStep(steps: readonly Step[], change: Change | undefined): Step[] {
  return change?.step === undefined ? [...steps] : [...steps, change.step];
}

function* occurrencesFrom<R extends Root>(start: Start<R>, reach: Reach<R>, group: Group): Generator<Occurrence<R>> {
  for (const { steps, node } of reach.paths(start))
    yield { root: start.root, steps: withLastStep(steps, group.changes.get(node)) };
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
    const [nearest] = reach.roots;
    const [place] = nearest ? occurrencesFrom(startOf(nearest), reach, group) : [];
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

/** Who has a change, and where. */
interface Extent<R> {
  /** The one to report first, then other paths in the same subject. */
  places: Occurrence<R>[];
  subjects: string[];
  /** Where the team uses it. Undefined where it does not. */
  usedAt: readonly CodePlace[] | undefined;
}

function describe<R extends Root>(group: Group, { places, subjects, usedAt }: Extent<R>, judge: PolicyJudge) {
  const [place, ...others] = places;
  if (!place) return undefined;
  const { rule, renamedTo, before, after } = group.change;
  const { subject, location } = place.root;
  const path = formatPath(place.steps);
  const alsoAt = [...new Set(others.map(({ steps }) => formatPath(steps)))].filter(
    (other) => other !== path && other !== '',
  );
  const severity = judge.severityOf(rule);
  const isDropped = severity !== 'info' && !usedAt;
  const whole = location ? `The ${location}` : (subject ?? 'The contract');
  const what = path ? `\`${path}\`${location ? ` in the ${location}` : ''}` : whole;
  const finding: Finding = {
    id: group.id,
    rule: rule.id,
    severity: isDropped ? 'info' : severity,
    severityIfUsed: isDropped ? severity : undefined,
    subjects: subjects.slice(0, MOST_SUBJECTS),
    subjectCount: subjects.length,
    location,
    path: path || undefined,
    alsoAt: alsoAt.length > 0 ? alsoAt : undefined,
    renamedTo,
    message: visible(`${what} ${rule.say(group.change)}`),
    usedAt: usedAt?.length ? distinctPlaces(usedAt).slice(0, MOST_PLACES) : undefined,
    before,
    after,
  };
  return { finding, change: group.change, ...place };
}

type Candidate<R> = Start<R> & Partial<Pick<Touch<R>, 'isExact'>>;

/** The paths to one group that its `ignore` entries leave. */
class Uncovered<R extends Root> {
  /** The first entry that covered a path. */
  reason: IgnoreEntry | undefined;
  readonly #group: Group;
  readonly #reach: Reach<R>;
  readonly #coverageOf: (subject: string | undefined) => PathState;
  /** Many subjects return the same schema, and so share one search. */
  readonly #searches = new Map<PathState, Map<ChangeNode, Step[] | null>>();

  constructor(group: Group, reach: Reach<R>, coverageOf: (subject: string | undefined) => PathState) {
    this.#group = group;
    this.#reach = reach;
    this.#coverageOf = coverageOf;
  }

  pathFrom({ root, node, steps, isExact }: Candidate<R>): Step[] | undefined {
    const state = steps.reduce((before, step) => before.next(step), this.#coverageOf(root.subject));
    if (!this.#isOpen(state)) return undefined;
    if (isExact) return [...steps];
    const rest = getOrInsert(
      getOrInsert(this.#searches, state, () => new Map()),
      node,
      () => this.#search(node, state),
    );
    return rest ? [...steps, ...rest] : undefined;
  }

  #isOpen({ covering }: PathState): boolean {
    this.reason ??= covering;
    return !covering;
  }

  #search(from: ChangeNode, start: PathState): Step[] | null {
    const { changes } = this.#group;
    const isOpenEnd = (node: ChangeNode, state: PathState) => this.#isOpen(state.next(changes.get(node)?.step));
    const found = this.#reach.findUncovered(from, start, isOpenEnd, (entry) => (this.reason ??= entry));
    return found ? withLastStep(found.steps, changes.get(found.node)) : null;
  }
}

/** `touches` is undefined where usage is not known, and then everything counts as used. */
function extentOf<R extends Root>(
  group: Group,
  reach: Reach<R>,
  touches: readonly Touch<R>[] | undefined,
  uncovered?: Uncovered<R>,
): Extent<R> {
  const isLeft = (start: Candidate<R>) => !uncovered || uncovered.pathFrom(start) !== undefined;
  const used = touches?.filter(isLeft);
  const starts: Candidate<R>[] = [...(used ?? []), ...reach.roots.map(startOf).filter(isLeft)];
  const [first] = starts;
  const placesFrom = (start: Candidate<R>): Occurrence<R>[] => {
    if (uncovered || start.isExact)
      return [{ root: start.root, steps: uncovered?.pathFrom(start) ?? [...start.steps] }];
    // Further paths are worth listing where the change is written in several places, not for each use of one schema.
    return take(occurrencesFrom(start, reach, group), Math.min(group.changes.size, MOST_OTHER_PATHS + 1));
  };
  return {
    places: first ? placesFrom(first) : [],
    subjects: [...new Set(starts.flatMap(({ root }) => root.subject ?? []))],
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
  const merged = mergeCopies(groupChanges(graph.nodes), graph);
  const byNodes = groupBy(merged, ({ changes }) => [...changes.keys()].map((node) => graph.indexOf(node)).join());

  const findings: TracedFinding<R>[] = [];
  const ignored: IgnoredFinding[] = [];
  for (const groups of byNodes) {
    const reach = graph.reach([...(groups[0]?.changes.keys() ?? [])]);
    for (const group of groups) {
      const touches = touchesOf(group, reach, used);
      const entries = judge.entriesFor(group.id, group.change.rule);
      const uncovered =
        entries.length > 0 ? new Uncovered(group, reach, (subject) => judge.coverageOf(entries, subject)) : undefined;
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
