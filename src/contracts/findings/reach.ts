import { getOrInsert } from '../../collections/maps.ts';
import type { Change, ChangeNode, Root, Step } from '../../model/change.ts';
import { byCodeUnit } from '../../model/json.ts';

export interface Vertex {
  node: ChangeNode;
  index: number;
  edges: { step: Step | undefined; to: Vertex }[];
  sources: Vertex[];
}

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

export function withLastStep(steps: readonly Step[], change: Change | undefined): Step[] {
  return change?.step === undefined ? [...steps] : [...steps, change.step];
}

/** How many edges a search for further paths may follow; a cyclic schema has endless ones. */
const MOST_PATH_STEPS = 2000;
const UNREACHED = -1;
const NO_SUBJECT = -1;

/**
 * The change graph backwards, in flat arrays. Where every schema reaches every other, each change is a walk over the
 * whole graph, and that walk is most of a comparison's time unless it is this cheap.
 */
export interface ReverseIndex<R> {
  vertices: ReadonlyMap<ChangeNode, Vertex>;
  /** The sources of vertex `v` are those from `sourcesAt[v]` up to `sourcesAt[v + 1]`. */
  sources: Int32Array;
  sourcesAt: Int32Array;
  /** Ordered by subject, and within one subject as they were given. */
  roots: readonly R[];
  /** For each root, its vertex, and a number for its subject. */
  rootVertices: Int32Array;
  rootSubjects: Int32Array;
}

export function reverseIndexOf<R extends Root>(
  vertices: ReadonlyMap<ChangeNode, Vertex>,
  given: readonly R[],
): ReverseIndex<R> {
  const sources: number[] = [];
  const sourcesAt = [0];
  for (const vertex of vertices.values()) {
    for (const { index } of vertex.sources) sources.push(index);
    sourcesAt.push(sources.length);
  }
  const roots = given.toSorted((a, b) => byCodeUnit(a.subject ?? '', b.subject ?? ''));
  const numbers = new Map<string, number>();
  return {
    vertices,
    sources: Int32Array.from(sources),
    sourcesAt: Int32Array.from(sourcesAt),
    roots,
    rootVertices: Int32Array.from(roots, ({ node }) => vertices.get(node)?.index ?? 0),
    rootSubjects: Int32Array.from(roots, ({ subject }) =>
      subject === undefined ? NO_SUBJECT : getOrInsert(numbers, subject, () => numbers.size),
    ),
  };
}

/** Breadth first, so each vertex gets the number of edges between it and the nearest target. */
function distancesTo(targets: readonly Vertex[], { sources, sourcesAt }: ReverseIndex<unknown>): Int32Array {
  const distances = new Int32Array(sourcesAt.length - 1).fill(UNREACHED);
  const queue = targets.map(({ index }) => index);
  for (const target of queue) distances[target] = 0;
  for (let head = 0; head < queue.length; head += 1) {
    const vertex = queue[head] ?? 0;
    const next = (distances[vertex] ?? 0) + 1;
    const end = sourcesAt[vertex + 1] ?? 0;
    for (let at = sourcesAt[vertex] ?? 0; at < end; at += 1) {
      const source = sources[at] ?? 0;
      if (distances[source] !== UNREACHED) continue;
      distances[source] = next;
      queue.push(source);
    }
  }
  return distances;
}

/** A path, from its end back to its start. */
export interface Trail {
  vertex: Vertex;
  step: Step | undefined;
  previous: Trail | undefined;
}

export function passesThrough(trail: Trail | undefined, vertex: Vertex): boolean {
  for (let at = trail; at; at = at.previous) if (at.vertex === vertex) return true;
  return false;
}

export function stepsOf(trail: Trail): Step[] {
  const steps: Step[] = [];
  for (let at: Trail | undefined = trail; at; at = at.previous) if (at.step !== undefined) steps.push(at.step);
  return steps.reverse();
}

/** Who is affected by the changes at some nodes, and by which paths. */
export class Reach<R extends Root> {
  readonly subjectCount: number;
  readonly #index: ReverseIndex<R>;
  readonly #distances: Int32Array;
  readonly #countsErrors: boolean;
  readonly #onward = new Map<Vertex, Vertex['edges']>();
  /** By distance: the roots that lead here. */
  readonly #roots: (R[] | undefined)[] = [];

  constructor(index: ReverseIndex<R>, targets: readonly Vertex[], countsErrors: boolean) {
    this.#index = index;
    this.#countsErrors = countsErrors;
    this.#distances = distancesTo(targets, index);
    const { roots, rootVertices, rootSubjects } = index;
    let count = 0;
    let lastSubject = NO_SUBJECT;
    for (let position = 0; position < roots.length; position += 1) {
      const distance = this.#distances[rootVertices[position] ?? 0] ?? UNREACHED;
      const root = distance === UNREACHED ? undefined : roots[position];
      if (!root || (!countsErrors && root.role === 'error')) continue;
      (this.#roots[distance] ??= []).push(root);
      const subject = rootSubjects[position] ?? NO_SUBJECT;
      if (subject !== NO_SUBJECT && subject !== lastSubject) count += 1;
      lastSubject = subject;
    }
    this.subjectCount = count;
  }

  /** The roots that lead here, the nearest first. */
  *roots(): Generator<R> {
    for (const level of this.#roots) yield* level ?? [];
  }

  vertexOf(node: ChangeNode): Vertex | undefined {
    return this.#index.vertices.get(node);
  }

  distanceFrom(node: ChangeNode): number {
    const distance = this.#distances[this.vertexOf(node)?.index ?? UNREACHED] ?? UNREACHED;
    return distance === UNREACHED ? Infinity : distance;
  }

  /** A path that someone has named counts even inside an error. */
  leadsHere({ root, node, depth }: Start<R>): boolean {
    return this.distanceFrom(node) < Infinity && (this.#countsErrors || root.role !== 'error' || depth > 0);
  }

  /** The edges that lead on to a change, the farthest first, which is the order in which to push them on a stack. */
  edgesOnward(vertex: Vertex): Vertex['edges'] {
    const distanceOf = ({ index }: Vertex) => this.#distances[index] ?? UNREACHED;
    return getOrInsert(this.#onward, vertex, () =>
      vertex.edges
        .filter(({ to }) => distanceOf(to) !== UNREACHED)
        .sort((a, b) => distanceOf(a.to) - distanceOf(b.to))
        .reverse(),
    );
  }

  /** The shortest path from a start, then some others, each with the node where it ends. None passes through a node twice. */
  *paths({ node, steps }: Start<R>): Generator<{ steps: Step[]; node: ChangeNode }> {
    const vertex = this.vertexOf(node);
    const pending: Trail[] =
      vertex && this.distanceFrom(node) < Infinity ? [{ vertex, step: undefined, previous: undefined }] : [];
    let budget = MOST_PATH_STEPS + this.distanceFrom(node);
    for (let trail = pending.pop(); trail && budget > 0; trail = pending.pop(), budget -= 1) {
      if (this.#distances[trail.vertex.index] === 0)
        yield { steps: [...steps, ...stepsOf(trail)], node: trail.vertex.node };
      for (const { step, to } of this.edgesOnward(trail.vertex))
        if (!passesThrough(trail, to)) pending.push({ vertex: to, step, previous: trail });
    }
  }
}
