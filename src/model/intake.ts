import type { JsonObject } from './json.ts';
import type { Trial } from './trial.ts';

/** One target that `add` has made of what it was given. */
export interface AddedTarget {
  name: string;
  /** What it is, in words, such as "an OpenAPI document with 12 operations". */
  found: string;
  /** As the config file has it, without secrets. */
  config: JsonObject;
  /** Absent where it was not tried. */
  trial?: Trial | undefined;
}

export interface Intake {
  /** The names of the targets, once they are in the config. */
  added: string[];
  targets: AddedTarget[];
  notes: string[];
  /** The names under which secrets are kept. */
  secrets: string[];
}
