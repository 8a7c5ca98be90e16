import type { ChangeNode, Edge, Root } from '../../model/change.ts';
import type { Group, Occurrence } from './groups.ts';

const MOST_NAMED = 2;
/** Unions within unions multiply the ways along one path. */
const MOST_VISITS = 2000;

/** The branches of the innermost union on a finding's path that have the change. Nothing, where all or many have it. */
export function branchesOf({ root, steps }: Occurrence<Root>, { changes }: Group): string | undefined {
  type Visit = { node: ChangeNode; taken: number; branch: Edge['branch'] };
  const found = new Set<NonNullable<Edge['branch']>>();

  const pending: Visit[] = [{ node: root.node, taken: root.step === undefined ? 0 : 1, branch: undefined }];
  for (const { node, taken, branch } of pending) {
    const change = changes.get(node);
    if (change && branch && taken + Number(change.step !== undefined) === steps.length) found.add(branch);
    for (const edge of node.edges) {
      if (edge.step !== undefined && edge.step !== steps[taken]) continue;

      pending.push({ node: edge.node, taken: taken + Number(edge.step !== undefined), branch: edge.branch ?? branch });
    }
    if (pending.length > MOST_VISITS) return undefined;
  }
  const [first] = found;
  if (!first || found.size > MOST_NAMED || found.size >= first.among) return undefined;
  return [...new Set([...found].map(({ name }) => name()))].toSorted().join(' or ');
}
