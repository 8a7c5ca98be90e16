import { getOrInsert } from '../../collections/maps.ts';
import { formatPath, formatStep, type Step } from '../../model/change.ts';
import type { IgnoreEntry } from '../../model/policy.ts';

/** How far a path has got in matching the patterns. Equal states are one object. */
export interface PathState {
  /** The entry whose pattern matches the path so far, and so covers everything below it. */
  readonly covering: IgnoreEntry | undefined;
  /** No pattern can match, however the path goes on. */
  readonly isDead: boolean;
  next(step: Step | undefined): PathState;
}

/** An offset into one entry's pattern. */
type Position = readonly [entry: number, offset: number];

/**
 * The `path` patterns of some `ignore` entries, as an automaton that takes a path step by step. A search of the schema
 * graph can then visit each node once for each state, where listing paths to match them would never end.
 */
export function pathAutomaton(entries: readonly IgnoreEntry[]): PathState {
  const patterns = entries.map(({ path = '*' }) => path);
  const states = new Map<string, PathState>();

  /** A `*` may stand for nothing, so a position before one is also a position after it. */
  function settled(positions: readonly Position[]): Position[] {
    const all = new Map(positions.map((position) => [position.join(), position]));
    for (const [entry, offset] of all.values())
      if (patterns[entry]?.[offset] === '*') all.set([entry, offset + 1].join(), [entry, offset + 1]);
    return [...all.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  }

  function after(positions: readonly Position[], text: string): readonly Position[] {
    const afterUnit = (before: readonly Position[], unit: string) =>
      before.flatMap(([entry, offset]): Position[] => {
        const expected = patterns[entry]?.[offset];
        if (expected === '*') return [[entry, offset]];
        return expected === unit ? [[entry, offset + 1]] : [];
      });
    return text.split('').reduce((before, unit) => settled(afterUnit(before, unit)), positions);
  }

  function stateAt(positions: readonly Position[], isStart: boolean): PathState {
    const followers = new Map<Step, PathState>();
    const [matched = -1] = positions.find(([entry, offset]) => offset === patterns[entry]?.length) ?? [];
    const follow = (step: Step) => {
      const reached = after(positions, isStart ? formatPath([step]) : formatStep(step));
      return getOrInsert(states, reached.join(' '), () => stateAt(reached, false));
    };
    const state: PathState = {
      covering: entries[matched],
      isDead: positions.length === 0,
      next: (step) =>
        step === undefined || state.covering || state.isDead ? state : getOrInsert(followers, step, () => follow(step)),
    };
    return state;
  }

  return stateAt(settled(patterns.map((_, entry) => [entry, 0])), true);
}
