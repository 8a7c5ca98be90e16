import { type ChangeNode, ITEM, type Root, type Step } from '../../model/change.ts';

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

/** Who is affected by the changes at some nodes. */
export interface Reach<R> {
  /** The nearest root of each subject. */
  entries: { root: R; distance: number }[];
  /** The shortest path from a root, then others, each with the node where it ends. */
  paths(root: R): Generator<{ steps: Step[]; node: ChangeNode }>;
  /** The other roots of the same subject that lead here. */
  rootsOf(subject: string | undefined): R[];
}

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
    const distances = new Map(nodes.map((node) => [this.#vertexOf(node), 0]));
    const countsErrors = [...distances.keys()].some((vertex) => this.#ownedByErrors.has(vertex));
    const found: { root: R; distance: number; position: number }[] = [];
    for (const [vertex, distance] of distances) {
      for (const source of vertex.sources) if (!distances.has(source)) distances.set(source, distance + 1);
      for (const position of vertex.roots) {
        const root = this.#roots[position];
        if (root && (countsErrors || root.role !== 'error')) found.push({ root, distance, position });
      }
    }
    const nearest = new Map<string | undefined, (typeof found)[number]>();
    for (const entry of found) {
      const best = nearest.get(entry.root.subject);
      if (!best || (entry.distance === best.distance && entry.position < best.position))
        nearest.set(entry.root.subject, entry);
    }
    return {
      entries: [...nearest.values()],
      paths: (root) => pathsFrom(this.#vertexOf(root.node), root.step, distances),
      rootsOf: (subject) => found.filter(({ root }) => root.subject === subject).map(({ root }) => root),
    };
  }
}

interface Trail {
  vertex: Vertex;
  step: Step | undefined;
  previous: Trail | undefined;
}

/** Depth first, nearest branch first, and never twice through one node. */
function* pathsFrom(start: Vertex, firstStep: Step | undefined, distances: ReadonlyMap<Vertex, number>) {
  const pending: Trail[] = [{ vertex: start, step: firstStep, previous: undefined }];
  let budget = MOST_PATH_STEPS + (distances.get(start) ?? 0);
  for (let trail = pending.pop(); trail && budget > 0; trail = pending.pop(), budget -= 1) {
    const walked: Trail[] = [];
    for (let at: Trail | undefined = trail; at; at = at.previous) walked.push(at);
    if (distances.get(trail.vertex) === 0) {
      yield { steps: walked.toReversed().flatMap(({ step }) => step ?? []), node: trail.vertex.node };
    }
    const onward = trail.vertex.edges
      .filter(({ to }) => distances.has(to) && !walked.some(({ vertex }) => vertex === to))
      .sort((a, b) => (distances.get(a.to) ?? 0) - (distances.get(b.to) ?? 0));
    for (const { step, to } of onward.reverse()) pending.push({ vertex: to, step, previous: trail });
  }
}
