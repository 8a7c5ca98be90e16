import type { Instance } from '../config/load.ts';
import type { Tick } from './schedule.ts';

/** Why a check is made: its schedule, a change of its settings or files, or a sign that its source has changed. */
export type Cause = 'due' | 'changed' | 'suspect';

/** What a daemon can be told to do. Each is safe to do twice. */
export interface Work {
  check(id: string, cause: Cause): Promise<void>;
  /** Drops what retention no longer keeps, and announces the deadlines that have come nearer. */
  upkeep(): Promise<void>;
  /** Looks at the workspace at once. */
  refresh(): Promise<void>;
}

/** Decides where and when work is done: in this process, or on whichever node of a cluster is free. */
export interface Dispatch {
  /** Why no work can be taken now. */
  readonly fault?: string | undefined;
  start(): void;
  /** Makes up for downtime, given the instances' stamps and a tick of each schedule. */
  catchUp(stamps: ReadonlyMap<Instance, string>, ticks: readonly Tick[]): Promise<void>;
  tick(tick: Tick): void;
  ask(instances: readonly Instance[], cause: Exclude<Cause, 'due'>): Promise<void>;
  /** How long the oldest unfinished work has been due. */
  backlogSeconds(): Promise<number>;
  close(): Promise<void>;
}
