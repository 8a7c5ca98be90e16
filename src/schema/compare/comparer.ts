import { getOrInsert } from '../../collections/maps.ts';
import type { Change, ChangeNode } from '../../model/change.ts';
import type { Direction } from '../../model/finding.ts';
import { DIRECTED, SINGLE } from '../rules.ts';
import type { Sameness } from '../sameness.ts';
import type { Schema } from '../schema.ts';
import type { Shape } from '../shape.ts';
import { ARRAY, type TypeSet } from '../types.ts';
import { compareArrays } from './arrays.ts';
import { compareObjects, type UnionContext } from './objects.ts';
import { Pair, Recorder, siteOf } from './pair.ts';
import { compareSchemas } from './schemas.ts';

export interface CompareMode {
  direction: Direction;
  /** Values travel as text, as in a query string or a form, so a number is also a string. */
  asText?: boolean;
  /** A model reads the schema, so its prose matters. */
  modelReads?: boolean;
  /** Values never travel as XML, so the `xml` keyword means nothing. */
  ignoresXml?: boolean;
}

/** Trials compare candidates while another pair is being compared. This keeps them off the end of the stack. */
const MOST_NESTED_TRIALS = 24;
const TRIAL_DEPTH = 6;
/** A few schemas can combine in endless ways. Past this many pairs, one that is written differently gets a warning. */
const MOST_COMPARISONS = 50_000;

const isHarmful = (change: Change) => change.rule.severity !== 'info' && change.rule !== SINGLE.modelTextChanged;
const isSubstantial = (change: Change) => change.rule !== SINGLE.proseChanged;

function once<K, V>(memo: Map<K, Map<K, V>>, before: K, after: K, make: () => V): V {
  return getOrInsert(
    getOrInsert(memo, before, () => new Map<K, V>()),
    after,
    make,
  );
}

/** Compares schemas of two documents in one direction, each pair once. */
export class Comparer {
  readonly sameness: Sameness;
  readonly direction: Direction;
  readonly asText: boolean;
  readonly modelReads: boolean;
  readonly ignoresXml: boolean;
  readonly #schemas = new Map<Schema, Map<Schema, Pair | null>>();
  readonly #objects = new Map<Shape, Map<Shape, Pair | null>>();
  readonly #arrays = new Map<Shape, Map<Shape, Pair | null>>();
  #nestedTrials = 0;
  #comparisons = 0;

  constructor(sameness: Sameness, mode: CompareMode) {
    this.sameness = sameness;
    this.direction = mode.direction;
    this.asText = mode.asText ?? false;
    this.modelReads = mode.modelReads ?? false;
    this.ignoresXml = mode.ignoresXml ?? false;
  }

  /** What differs between two schemas; null when they are written the same. */
  schemas(before: Schema, after: Schema): Pair | null {
    return once(this.#schemas, before, after, () =>
      this.#pair(before, after, (out) => compareSchemas(out, before, after)),
    );
  }

  /** What differs between two alternatives, as arrays or as objects. */
  shapes(before: Shape, after: Shape, type: TypeSet, context?: UnionContext): Pair | null {
    const make = () =>
      this.#pair(before, after, (out) =>
        type === ARRAY ? compareArrays(out, before, after) : compareObjects(out, before, after, context),
      );
    return context ? make() : once(type === ARRAY ? this.#arrays : this.#objects, before, after, make);
  }

  /** Whether a pair has a warning or a break near its top. It chooses between candidates; it does not judge them. */
  looksHarmful(node: ChangeNode | null): boolean {
    return this.#finds(node, isHarmful, TRIAL_DEPTH);
  }

  equivalent(before: Schema, after: Schema): boolean {
    return !this.#finds(this.schemas(before, after), isSubstantial, Infinity);
  }

  #pair(before: Schema | Shape, after: Schema | Shape, compare: (out: Recorder) => void): Pair | null {
    if (this.sameness.sameParts(before.parts, after.parts)) return null;
    return new Pair(() => {
      const out = new Recorder(this, siteOf(before.parts[0], after.parts[0]));
      this.#comparisons += 1;
      if (this.#comparisons <= MOST_COMPARISONS) compare(out);
      else {
        out.add(DIRECTED.undecidable, { keyword: 'schema' });
        before.parts[0]?.document.skipped.add(
          `the schemas combine in more than ${MOST_COMPARISONS} ways, so the changes in some are not named`,
        );
      }
      return out;
    });
  }

  #finds(start: ChangeNode | null, matches: (change: Change) => boolean, depth: number): boolean {
    if (!start) return false;
    if (this.#nestedTrials >= MOST_NESTED_TRIALS) return true;
    this.#nestedTrials += 1;
    try {
      const depths = new Map([[start, 0]]);
      for (const [node, level] of depths) {
        if (node.changes.some(matches)) return true;
        if (level < depth) for (const edge of node.edges) if (!depths.has(edge.node)) depths.set(edge.node, level + 1);
      }
      return false;
    } finally {
      this.#nestedTrials -= 1;
    }
  }
}
