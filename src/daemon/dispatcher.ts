import type { Instance } from '../config/instance.ts';
import type { Tick } from './schedule.ts';

/** Why a check is made: it is `due` by its schedule, its settings or files have `changed`, or a change of its source is `suspect`ed. */
export type CheckTrigger = 'due' | 'changed' | 'suspect';

/** The work that a dispatcher hands to the daemon. Each task is safe to run twice. */
export interface DaemonTasks {
  check(id: string, trigger: CheckTrigger): Promise<void>;
  /** Drops what retention no longer keeps, and announces the deadlines that have come nearer. */
  maintain(): Promise<void>;
  /** Reloads the workspace at once. */
  refresh(): Promise<void>;
}

/** Decides where and when work is done: in this process, or on whichever node of a cluster is free. */
export interface Dispatcher {
  /** Why no work can be taken now. */
  readonly fault?: string | undefined;
  start(): void;
  /** At start-up, makes the checks that were missed. It gets each instance's stamp, and one tick of each schedule. */
  catchUp(stamps: ReadonlyMap<Instance, string>, ticks: readonly Tick[]): Promise<void>;
  tick(tick: Tick): void;
  request(instances: readonly Instance[], trigger: Exclude<CheckTrigger, 'due'>): Promise<void>;
  /** How long the oldest unfinished work has been due. */
  backlogSeconds(): Promise<number>;
  close(): Promise<void>;
}
