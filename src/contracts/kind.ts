import type { Root } from '../model/change.ts';
import type { Outline, SubjectSummary } from '../model/contract.ts';
import type { Direction } from '../model/finding.ts';
import type { Json, JsonObject } from '../model/json.ts';
import type { Limits } from '../model/limits.ts';
import type { InferOptions } from '../schema/samples/infer.ts';
import type { Schema } from '../schema/schema.ts';

/** The subject of a contract that has only one: a schema, a sample, a document. */
export const WHOLE = '$';

export interface ReadOptions extends InferOptions {
  isXml?: boolean;
  /** The document is what an `api` source's probes saw, not one sample. */
  holdsObservations?: boolean;
  limits?: Limits;
}

export interface CompareOptions {
  /** Which way a bare JSON Schema is used. Both, when it is not known. */
  direction?: Direction;
}

export interface SchemaRoot extends Root {
  /** The whole input or output that starts here, for `--explain`. */
  schemas?: { before: Schema; after: Schema; direction: Direction };
}

export interface Changes {
  roots: SchemaRoot[];
  /** What could not be compared. Read it after the graph is walked, as schemas are normalised on demand. */
  skipped?: () => string[];
}

/** What each kind of contract provides. `name` serves error messages. */
export interface ContractKind {
  /** Checks that a document is of this kind, and gives the contract's content. */
  read(document: Json, name: string, options: ReadOptions): Json;
  /** The content as a baseline holds it, where that is less than was read. */
  stored?(content: Json): Json;
  /** The part of the stored content that its hash covers, where that is not all of it. */
  identity?(stored: Json): Json;
  /** What the content records of how it was captured. The hash leaves that out, but approving renews it. */
  capturedWith?(content: Json): Json | undefined;
  /** For a kind that holds shapes of samples: what each sampled subject showed, with its `shape`. */
  samples?(content: Json): Map<string, JsonObject>;
  /** For a kind that is compared as OpenAPI: its content as such a document. */
  translated?(content: Json): Json;
  subjects(content: Json): SubjectSummary[];
  /** How its subjects are reached over HTTP, where the contract says. */
  routing?(content: Json): Omit<Outline, 'subjects'>;
  compare(before: Json, after: Json, options: CompareOptions): Changes;
}

/** What a subject sends or receives, in two versions of a contract. A side that describes no such body has no schemas. */
export interface Bodies {
  before: Schema[];
  /** Undefined when the subject is gone. */
  after: Schema[] | undefined;
}

export type BodyReader = (before: Json, after: Json, subject: string, direction: Direction) => Bodies;
