import { getOrInsert } from '../../collections/maps.ts';
import type { Change, ChangeNode, Root, Step } from '../../model/change.ts';
import type { IgnoreEntry } from '../../model/policy.ts';
import type { PathState } from './path-patterns.ts';
import { passesThrough, type Reach, type Start, stepsOf, type Trail, type Vertex, withLastStep } from './reach.ts';

/** With `isExact`, the steps are the whole path to the change. */
export type Candidate<R> = Start<R> & { isExact?: boolean };

const coverable = new WeakMap<PathState, Map<ChangeNode, boolean>>();

/** Whether the patterns cover any path at all from a node. It is the same for every finding, and usually they do not. */
function coversAnything(from: ChangeNode, start: PathState): boolean {
  const knownIn = (state: PathState) => getOrInsert(coverable, state, () => new Map<ChangeNode, boolean>());
  const known = knownIn(start).get(from);
  if (known !== undefined) return known;
  const visited = new Map([[start, new Set([from])]]);
  const pending: [ChangeNode, PathState][] = [[from, start]];
  for (const [node, state] of pending) {
    if (knownIn(state).get(node) || [...node.changes, ...node.edges].some(({ step }) => state.next(step).covering)) {
      knownIn(start).set(from, true);
      return true;
    }
    for (const edge of node.edges) {
      const next = state.next(edge.step);
      const nodes = getOrInsert(visited, next, () => new Set());
      if (!next.isDead && knownIn(next).get(edge.node) !== false && nodes.size < nodes.add(edge.node).size)
        pending.push([edge.node, next]);
    }
  }
  for (const [node, state] of pending) knownIn(state).set(node, false);
  return false;
}

/** The paths to one change that its `ignore` entries leave. */
export class Uncovered<R extends Root> {
  /** The first entry that covered a path. */
  reason: IgnoreEntry | undefined;
  readonly #changes: ReadonlyMap<ChangeNode, Change>;
  readonly #reach: Reach<R>;
  readonly #coverageOf: (subject: string | undefined) => PathState;
  /** Many subjects return the same schema, and so share one search. */
  readonly #searches = new Map<PathState, Map<ChangeNode, Step[] | null>>();

  /** By state, the vertices from which nothing is left, even by going round a cycle. */
  readonly #exhausted = new Map<PathState, Set<Vertex>>();

  constructor(
    changes: ReadonlyMap<ChangeNode, Change>,
    reach: Reach<R>,
    coverageOf: (subject: string | undefined) => PathState,
  ) {
    this.#changes = changes;
    this.#reach = reach;
    this.#coverageOf = coverageOf;
  }

  /** Whether any path from a start is left. */
  has(start: Candidate<R>): boolean {
    const state = this.#stateAt(start);
    return (!state.covering && !coversAnything(start.node, state)) || this.pathFrom(start) !== undefined;
  }

  pathFrom(start: Candidate<R>): Step[] | undefined {
    const { node, steps, isExact } = start;
    const state = this.#stateAt(start);
    if (this.#isCovered(state)) return undefined;
    if (isExact) return [...steps];
    const rest = getOrInsert(
      getOrInsert(this.#searches, state, () => new Map()),
      node,
      () => (this.#hasWalk(node, state) ? this.#search(node, state) : null),
    );
    return rest ? [...steps, ...rest] : undefined;
  }

  #stateAt({ root, steps }: Candidate<R>): PathState {
    return steps.reduce((state, step) => state.next(step), this.#coverageOf(root.subject));
  }

  #isCovered({ covering }: PathState): boolean {
    this.reason ??= covering;
    return covering !== undefined;
  }

  /** Whether anything is left if a path may go round cycles. Unlike that of `#search`, a failure holds for every start. */
  #hasWalk(from: ChangeNode, start: PathState): boolean {
    const first = this.#reach.vertexOf(from);
    const pending: [Vertex, PathState][] = first ? [[first, start]] : [];
    const marked: [Vertex, Set<Vertex>][] = [];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [vertex, state] = next;
      const exhausted = getOrInsert(this.#exhausted, state, () => new Set());
      if (this.#isCovered(state) || exhausted.has(vertex)) continue;
      const change = this.#changes.get(vertex.node);
      if (change && !this.#isCovered(state.next(change.step))) {
        for (const [each, set] of marked) set.delete(each);
        return true;
      }
      marked.push([vertex, exhausted.add(vertex)]);
      for (const { step, to } of this.#reach.edgesOnward(vertex)) pending.push([to, state.next(step)]);
    }
    return false;
  }

  /** Depth first, nearest branch first. It never goes round a cycle, and visits a node only once for each state of the patterns. */
  #search(from: ChangeNode, start: PathState): Step[] | null {
    const visited = new Map<PathState, Set<Vertex>>();
    const first = this.#reach.vertexOf(from);
    const pending: (Trail & { state: PathState })[] = first
      ? [{ vertex: first, step: undefined, previous: undefined, state: start }]
      : [];
    for (let trail = pending.pop(); trail; trail = pending.pop()) {
      const { vertex, state, previous } = trail;
      const inState = getOrInsert(visited, state, () => new Set());
      if (this.#isCovered(state) || inState.has(vertex) || passesThrough(previous, vertex)) continue;
      inState.add(vertex);
      const change = this.#changes.get(vertex.node);
      if (change && !this.#isCovered(state.next(change.step))) return withLastStep(stepsOf(trail), change);
      for (const { step, to } of this.#reach.edgesOnward(vertex))
        pending.push({ vertex: to, step, previous: trail, state: state.next(step) });
    }
    return null;
  }
}
