import { groupBy } from '../../collections/maps.ts';
import { type Change, type ChangeNode, formatPath, type Root, type Step } from '../../model/change.ts';
import { asString } from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import { canonicalJson, sha256 } from '../../text/stringify.ts';
import type { ChangeGraph } from './graph.ts';
import type { PolicyJudge } from './policy.ts';
import { type Reach, type Start, startOf, withLastStep } from './reach.ts';

/** From this many declarations on, one warning in all of them is a sweep through the contract. */
const LEAST_IN_A_SWEEP = 10;
const ID_LENGTH = 16;

/** Equal changes to one declaration, and the nodes at which they were met. */
export interface Group {
  id: string;
  change: Change;
  changes: Map<ChangeNode, Change>;
  placeCount?: number;
}

export interface Occurrence<R> {
  root: R;
  steps: Step[];
  change?: Change | undefined;
}

function groupChanges(nodes: Iterable<ChangeNode>): Group[] {
  const groups = new Map<string, Group>();
  for (const node of nodes) {
    for (const change of node.changes) {
      const { rule, site, keyword, before, after } = change;
      // By hash, as a Map tells very long keys apart only by comparing them all.
      const id = sha256(`${rule.id} ${site} ${keyword} ${canonicalJson(before)} ${canonicalJson(after)}`).slice(
        0,
        ID_LENGTH,
      );
      const group = groups.get(id) ?? { id, change, changes: new Map<ChangeNode, Change>() };
      groups.set(id, group);
      group.changes.set(node, change);
    }
  }
  return [...groups.values()];
}

export function* occurrencesFrom<R extends Root>(
  start: Start<R>,
  reach: Reach<R>,
  group: Group,
): Generator<Occurrence<R>> {
  for (const { steps, node } of reach.paths(start))
    yield { root: start.root, steps: withLastStep(steps, group.changes.get(node)), change: group.changes.get(node) };
}

/**
 * Vendors paste one schema into many places. Where equal changes also lie at the same path they would read as
 * repeats, so they become one finding, under the least of their ids.
 */
function mergeCopies<R extends Root>(groups: readonly Group[], graph: ChangeGraph<R>): Group[] {
  const alike = groupBy(groups, ({ id, change: { rule, site, keyword, before, after, renamedTo } }) =>
    rule.severity === 'info' ? id : canonicalJson([rule.id, lastNameIn(site), keyword, before, after, renamedTo]),
  );
  const placeOf = (group: Group) => {
    const reach = graph.reach([...group.changes.keys()]);
    const [nearest] = reach.roots();
    const [place] = nearest ? occurrencesFrom(startOf(nearest), reach, group) : [];
    return place && place.steps.length > 0 ? `${place.root.location} ${formatPath(place.steps)}` : group.id;
  };
  return alike
    .flatMap((copies) => (copies.length === 1 ? [copies] : groupBy(copies, placeOf)))
    .map((copies) =>
      copies.reduce((a, b) => ({ ...(a.id < b.id ? a : b), changes: new Map([...a.changes, ...b.changes]) })),
    );
}

const lastNameIn = (site: string) => site.slice(site.lastIndexOf('/') + 1);

/** What makes two changes the same: a deprecation's reason, or else the details and the name of what changed. */
function sweepOf({ rule, site, keyword = '', before, after }: Change): string {
  if (rule === SINGLE.deprecated && after !== undefined)
    return `${rule.id} ${asString(after)?.replace(`${keyword}: `, '')}`;
  return canonicalJson([rule.id, lastNameIn(site).replace(/.*\./, ''), keyword, before, after]);
}

/** A break keeps a finding for each place. So does a change that `ignore` names by its id, which must go on matching. */
function mergeSweeps(groups: readonly Group[], judge: PolicyJudge): Group[] {
  const keyOf = ({ id, change }: Group) =>
    judge.severityOf(change.rule) === 'warning' && change.rule.severity === 'warning' && !judge.names(id)
      ? sweepOf(change)
      : id;
  return groupBy(groups, keyOf).flatMap((alike) => {
    const [first] = alike;
    if (!first || alike.length < LEAST_IN_A_SWEEP) return alike;
    const changes = new Map(alike.flatMap((each) => [...each.changes]));
    return { id: sha256(keyOf(first)).slice(0, ID_LENGTH), change: first.change, changes, placeCount: alike.length };
  });
}

/** One group for each finding. */
export const groupsOf = <R extends Root>(graph: ChangeGraph<R>, judge: PolicyJudge): Group[] =>
  mergeSweeps(mergeCopies(groupChanges(graph.nodes), graph), judge);
