import { getOrInsert } from '../../collections/maps.ts';
import { type ChangeNode, ITEM, type Root, type Step } from '../../model/change.ts';
import { byCodeUnit } from '../../model/json.ts';
import type { IgnoreEntry } from '../../model/policy.ts';
import type { PathState } from './path-patterns.ts';

interface Vertex {
  node: ChangeNode;
  index: number;
  edges: { step: Step | undefined; to: Vertex }[];
  sources: Vertex[];
  /** Positions in the list of roots. */
  roots: number[];
}

/** How many edges a search for further paths may follow; a cyclic schema has endless ones. */
const MOST_PATH_STEPS = 2000;

/** A place from which to look for paths: a root, or a node that some steps from it lead to. */
export interface Start<R> {
  root: R;
  node: ChangeNode;
  steps: readonly Step[];
  /** How many edges lie between the root and the node. */
  depth: number;
}

export const startOf = <R extends Root>(root: R): Start<R> => ({
  root,
  node: root.node,
  steps: root.step === undefined ? [] : [root.step],
  depth: 0,
});

/** The whole change graph, walked once, with the way back from each node to its subjects. */
export class ChangeGraph<R extends Root> {
  readonly #roots: readonly R[];
  readonly #vertices = new Map<ChangeNode, Vertex>();
  readonly #ownedByErrors: Set<Vertex>;

  constructor(roots: readonly R[]) {
    this.#roots = roots;
    roots.forEach((root, position) => this.#vertexOf(root.node).roots.push(position));
    for (const vertex of this.#vertices.values()) {
      for (const { step, node } of vertex.node.edges) {
        const to = this.#vertexOf(node);
        vertex.edges.push({ step, to });
        to.sources.push(vertex);
      }
    }
    this.#ownedByErrors = this.#findOwnedByErrors();
  }

  get nodes(): Iterable<ChangeNode> {
    return this.#vertices.keys();
  }

  indexOf(node: ChangeNode): number {
    return this.#vertexOf(node).index;
  }

  #vertexOf(node: ChangeNode): Vertex {
    let vertex = this.#vertices.get(node);
    if (!vertex) {
      vertex = { node, index: this.#vertices.size, edges: [], sources: [], roots: [] };
      this.#vertices.set(node, vertex);
    }
    return vertex;
  }

  /**
   * An error body may embed whole resources. Those belong to the operations that return them, or every change
   * would have every operation as its subject.
   */
  #findOwnedByErrors(): Set<Vertex> {
    const from = (role: Root['role']) =>
      new Set(this.#roots.filter((root) => root.role === role).map((root) => this.#vertexOf(root.node)));
    const resources = from('result');
    for (const { edges } of resources) {
      for (const { step, to } of edges) if (step === undefined || step === ITEM) resources.add(to);
    }
    const owned = from('error');
    const top = new Set(owned);
    for (const vertex of owned) {
      for (const { step, to } of vertex.edges) {
        if (top.has(vertex) && step === undefined) top.add(to);
        if (top.has(to) || !resources.has(to)) owned.add(to);
      }
    }
    return owned;
  }

  reach(nodes: readonly ChangeNode[]): Reach<R> {
    const targets = nodes.map((node) => this.#vertexOf(node));
    const countsErrors = targets.some((vertex) => this.#ownedByErrors.has(vertex));
    return new Reach(this.#roots, this.#vertices, targets, countsErrors);
  }
}

/** Who is affected by the changes at some nodes, and by which paths. */
export class Reach<R extends Root> {
  /** The roots that lead here, the nearest first. */
  readonly roots: R[];
  readonly #vertices: ReadonlyMap<ChangeNode, Vertex>;
  readonly #distances: Map<Vertex, number>;
  readonly #countsErrors: boolean;

  constructor(
    roots: readonly R[],
    vertices: ReadonlyMap<ChangeNode, Vertex>,
    targets: readonly Vertex[],
    countsErrors: boolean,
  ) {
    this.#vertices = vertices;
    this.#countsErrors = countsErrors;
    const distances = new Map(targets.map((vertex) => [vertex, 0]));
    const found: { root: R; distance: number; position: number }[] = [];
    for (const [vertex, distance] of distances) {
      for (const source of vertex.sources) if (!distances.has(source)) distances.set(source, distance + 1);
      for (const position of vertex.roots) {
        const root = roots[position];
        if (root && (countsErrors || root.role !== 'error')) found.push({ root, distance, position });
      }
    }
    this.#distances = distances;
    this.roots = found
      .sort(
        (a, b) =>
          a.distance - b.distance || byCodeUnit(a.root.subject ?? '', b.root.subject ?? '') || a.position - b.position,
      )
      .map(({ root }) => root);
  }

  distanceFrom(node: ChangeNode): number {
    const vertex = this.#vertices.get(node);
    return (vertex && this.#distances.get(vertex)) ?? Infinity;
  }

  /** A path that someone has named counts even inside an error. */
  leadsHere({ root, node, depth }: Start<R>): boolean {
    return this.distanceFrom(node) < Infinity && (this.#countsErrors || root.role !== 'error' || depth > 0);
  }

  /** The shortest path from a start, then some others, each with the node where it ends. */
  *paths({ node, steps }: Start<R>): Generator<{ steps: Step[]; node: ChangeNode }> {
    const vertex = this.#vertices.get(node);
    for (const path of vertex ? pathsFrom(vertex, this.#distances) : [])
      yield { ...path, steps: [...steps, ...path.steps] };
  }

  /**
   * A path from a node that no `ignore` entry covers, if there is one. `isOpenEnd` is asked at each changed node. The search
   * is depth first and never goes round a cycle, and it visits a node only once for each state of the entries' patterns.
   */
  findUncovered(
    from: ChangeNode,
    state: PathState,
    isOpenEnd: (node: ChangeNode, state: PathState) => boolean,
    onCovered: (entry: IgnoreEntry) => void,
  ) {
    const visited = new Map<PathState, Set<Vertex>>();
    const vertex = this.#vertices.get(from);
    const pending: (Trail & { state: PathState })[] = vertex
      ? [{ vertex, step: undefined, previous: undefined, state }]
      : [];
    for (let trail = pending.pop(); trail; trail = pending.pop()) {
      const { covering } = trail.state;
      if (covering) onCovered(covering);
      const inState = getOrInsert(visited, trail.state, () => new Set());
      if (covering || inState.has(trail.vertex) || passesThrough(trail.previous, trail.vertex)) continue;
      inState.add(trail.vertex);
      const { node } = trail.vertex;
      if (this.#distances.get(trail.vertex) === 0 && isOpenEnd(node, trail.state))
        return { steps: stepsOf(trail), node };
      for (const { step, to } of farthestFirst(trail.vertex, this.#distances))
        pending.push({ vertex: to, step, previous: trail, state: trail.state.next(step) });
    }
    return undefined;
  }
}

interface Trail {
  vertex: Vertex;
  step: Step | undefined;
  previous: Trail | undefined;
}

function passesThrough(trail: Trail | undefined, vertex: Vertex): boolean {
  for (let at = trail; at; at = at.previous) if (at.vertex === vertex) return true;
  return false;
}

function stepsOf(trail: Trail): Step[] {
  const steps: Step[] = [];
  for (let at: Trail | undefined = trail; at; at = at.previous) if (at.step !== undefined) steps.push(at.step);
  return steps.reverse();
}

/** The edges that lead on to a change, in the order in which to push them on a stack. */
function farthestFirst({ edges }: Vertex, distances: ReadonlyMap<Vertex, number>): Vertex['edges'] {
  return edges
    .filter(({ to }) => distances.has(to))
    .sort((a, b) => (distances.get(a.to) ?? 0) - (distances.get(b.to) ?? 0))
    .reverse();
}

/** Depth first, nearest branch first, and never twice through one node. */
function* pathsFrom(start: Vertex, distances: ReadonlyMap<Vertex, number>) {
  const pending: Trail[] = [{ vertex: start, step: undefined, previous: undefined }];
  let budget = MOST_PATH_STEPS + (distances.get(start) ?? 0);
  for (let trail = pending.pop(); trail && budget > 0; trail = pending.pop(), budget -= 1) {
    if (distances.get(trail.vertex) === 0) yield { steps: stepsOf(trail), node: trail.vertex.node };
    for (const { step, to } of farthestFirst(trail.vertex, distances))
      if (!passesThrough(trail, to)) pending.push({ vertex: to, step, previous: trail });
  }
}
