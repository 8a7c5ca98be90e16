import { type ChangeNode, ITEM, type Root } from '../../model/change.ts';
import { Reach, type ReverseIndex, reverseIndexOf, type Vertex } from './reach.ts';

/** The whole change graph, walked once, with the way back from each node to its subjects. */
export class ChangeGraph<R extends Root> {
  readonly #roots: readonly R[];
  readonly #index: ReverseIndex<R>;
  readonly #vertices = new Map<ChangeNode, Vertex>();
  readonly #ownedByErrors: Set<Vertex>;

  constructor(roots: readonly R[]) {
    this.#roots = roots;
    for (const root of roots) this.#vertexOf(root.node);
    for (const vertex of this.#vertices.values()) {
      for (const { step, node } of vertex.node.edges) {
        const to = this.#vertexOf(node);
        vertex.edges.push({ step, to });
        to.sources.push(vertex);
      }
    }
    this.#ownedByErrors = this.#findOwnedByErrors();
    this.#index = reverseIndexOf(this.#vertices, roots);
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
      vertex = { node, index: this.#vertices.size, edges: [], sources: [] };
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
    return new Reach(this.#index, targets, countsErrors);
  }
}
