import type { Change, ChangeDetail, ChangeNode, Edge, Rule, Step } from '../../model/change.ts';
import type { Direction } from '../../model/finding.ts';
import type { Json } from '../../model/json.ts';
import type { Part } from '../part.ts';
import { DIRECTED, type DirectedRule } from '../rules.ts';
import type { Schema } from '../schema.ts';
import type { Comparer } from './comparer.ts';

/** Names a change's place by the old declaration, which a baseline fixes, and by the new one's own name. */
export function siteOf(before: Part | undefined, after: Part | undefined): string {
  const field = after?.name.startsWith('properties/') ? after.name : '';
  return `${before?.site ?? after?.site ?? ''}>${field}`;
}

/** Collects what differs between two schemas or two shapes. */
export class Recorder implements ChangeNode {
  readonly changes: Change[] = [];
  readonly edges: Edge[] = [];
  readonly comparer: Comparer;
  readonly direction: Direction;
  readonly site: string;

  constructor(comparer: Comparer, site: string) {
    this.comparer = comparer;
    this.direction = comparer.direction;
    this.site = site;
  }

  add(rule: Rule | DirectedRule, detail: ChangeDetail & { step?: Step; site?: string } = {}): void {
    this.changes.push({ site: this.site, ...detail, rule: 'id' in rule ? rule : rule[this.direction] });
  }

  /** Records a constraint that became stricter, looser or both. Of both, only the harmful one matters. */
  shift(stricter: boolean, looser: boolean, keyword: string, before: Json | undefined, after: Json | undefined): void {
    if (!stricter && !looser) return;
    const isStricter = stricter && looser ? this.direction === 'input' : stricter;
    this.add(isStricter ? DIRECTED.tightened : DIRECTED.loosened, { keyword, before, after });
  }

  lowerCount(keyword: string, before: number, after: number): void {
    this.shift(after > before, after < before, keyword, before || undefined, after || undefined);
  }

  upperCount(keyword: string, before: number, after: number): void {
    const stated = (count: number) => (count === Infinity ? undefined : count);
    this.shift(after < before, after > before, keyword, stated(before), stated(after));
  }

  descend(step: Step | undefined, before: Schema, after: Schema): void {
    const node = this.comparer.schemas(before, after);
    if (node) this.edges.push({ step, node });
  }

  absorb(other: Recorder): void {
    this.changes.push(...other.changes);
    this.edges.push(...other.edges);
  }

  /**
   * Orders two sides as `[the one that values come from, the one that must take them]`: old calls meet the new
   * input, and new results meet the old reader. Applied to its own result, it gives old and new back.
   */
  flow<T>(before: T, after: T): [T, T] {
    return this.direction === 'input' ? [before, after] : [after, before];
  }
}

/** A node of the change graph that compares its two sides when it is first read. */
export class Pair implements ChangeNode {
  readonly #compare: () => ChangeNode;
  #result: ChangeNode | undefined;

  constructor(compare: () => ChangeNode) {
    this.#compare = compare;
  }

  get changes(): readonly Change[] {
    return this.#read().changes;
  }

  get edges(): readonly Edge[] {
    return this.#read().edges;
  }

  #read(): ChangeNode {
    if (!this.#result) {
      // A cyclic schema can lead back here while this pair is being compared; it then has nothing to add.
      this.#result = { changes: [], edges: [] };
      this.#result = this.#compare();
    }
    return this.#result;
  }
}
