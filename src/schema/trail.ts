import { type Change, type ChangeDetail, type Edge, formatPath, type Rule, type Step } from '../model/change.ts';

/** A place in a tree that is walked once, such as a sample's shape. It joins the change graph when it has a change. */
export class Trail {
  /** What could not be compared, anywhere in the tree. */
  readonly notes: string[];
  readonly #parent: Trail | undefined;
  readonly #steps: readonly Step[];
  #node: { changes: Change[]; edges: Edge[] } | undefined;

  constructor(parent?: Trail, step?: Step) {
    this.notes = parent?.notes ?? [];
    this.#parent = parent;
    this.#steps = parent && step !== undefined ? [...parent.#steps, step] : [];
  }

  get node(): { changes: Change[]; edges: Edge[] } {
    if (!this.#node) {
      this.#node = { changes: [], edges: [] };
      this.#parent?.node.edges.push({ step: this.#steps.at(-1), node: this.#node });
    }
    return this.#node;
  }

  get hasChanges(): boolean {
    return Boolean(this.#node?.changes.length);
  }

  get path(): string {
    return formatPath(this.#steps);
  }

  into(step: Step): Trail {
    return new Trail(this, step);
  }

  add(rule: Rule, detail: ChangeDetail = {}): void {
    this.node.changes.push({ ...detail, rule, site: this.path });
  }
}
