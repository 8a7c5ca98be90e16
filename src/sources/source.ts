import type { ErrorSign } from '../contracts/json/errors.ts';
import type { FetchPart, RawDocument } from '../contracts/read.ts';
import type { Kind, Route } from '../model/contract.ts';
import type { StepRecord } from '../model/instance.ts';
import type { Json, JsonObject } from '../model/json.ts';
import type { ConnectionContext } from '../net/context.ts';
import type { ProbeTool } from './api/tools.ts';
import type { LentSession, McpSession } from './mcp/catalog.ts';
import type { ClientRole } from './mcp/client-role.ts';

/** What lets a server answer "not modified". */
export interface Validators {
  etag?: string;
  lastModified?: string;
}

export interface CaptureContext extends ConnectionContext {
  /** Adds a note to the report. */
  note?: (text: string) => void;
  /** Set while listening for changes. */
  onChange?: () => void;
  instanceId: string;
  /** The gateway's session, where it shows something that a new one might not. */
  lent?: LentSession | undefined;
  /** Reads the contract of the instance's baseline, if it has one that can be read. */
  approved: () => Promise<JsonObject | undefined>;
  /** Set where the capture is to become the baseline, and need not be made as an earlier one was. */
  startsAfresh?: boolean;
  /** The target's own ways in which a body can be an error. */
  errors?: readonly ErrorSign[] | undefined;
  /** From the last capture, when its result is still at hand. */
  validators?: Validators;
  /** Runs a JSONata expression in a thread that is ended at the limit. */
  evaluate: (expression: string, input: Json) => Promise<Json | undefined>;
  /** Adds to the log that a failed check shows. */
  log: (step: StepRecord) => void;
}

export interface Capture {
  document: RawDocument;
  /** The kind, where the source can give only one. */
  kind?: Kind;
  fetchPart?: FetchPart;
  validators?: Validators;
}

export interface LoginRedirect {
  url: string;
  state: string;
}

export interface PendingLogin {
  /** What the user opens. */
  url: URL;
  /** Takes the query that the browser came back with, and stores the tokens. */
  finish(answer: URLSearchParams, context: CaptureContext): Promise<void>;
}

/** A configured source. Each type's config schema turns its settings into one. */
export interface Source {
  type: string;
  /** What people are shown. It is redacted before it is. */
  address: string;
  /** Set where a capture starts a process, of which only so many run at once. */
  startsProcess?: boolean;
  /** The subjects that a capture itself calls, and the requests by which an application would call them. */
  called?: string[];
  routes?: Route[];
  /** The OpenAPI targets whose baselines its responses are held against. */
  specs?: string[];
  capture(context: CaptureContext): Promise<Capture | 'not-modified'>;
  /** Stays connected until the context's signal ends, and calls its `onChange` when the source says that it has changed. */
  listen?(context: CaptureContext): Promise<unknown>;
  /** Runs one named probe, and gives its data. */
  call?(name: string, context: CaptureContext): Promise<Json | undefined>;
  /** Opens a session with an MCP server, for as long as the work takes. */
  converse?(
    context: CaptureContext,
    role: ClientRole,
    work: (session: McpSession) => Promise<JsonObject>,
  ): Promise<JsonObject>;
  /** An MCP server's catalog as a check in a new session finds it, without the sampled calls. */
  catalog?(context: CaptureContext): Promise<JsonObject>;
  /** The probes that the gateway can offer as tools. */
  tools?(): Promise<ProbeTool[]>;
  /** Starts an OAuth login in the user's browser, which comes back to `redirect`. */
  login?(redirect: LoginRedirect, context: CaptureContext): Promise<PendingLogin>;
  /** What a capture would send, a line each, given the instance's `context`. Nothing is sent. */
  plan(context: Pick<CaptureContext, 'values' | 'evaluate'>): string[] | Promise<string[]>;
}

/** What placeholders in a source's settings read. */
export const scopeOf = ({ values }: { values: JsonObject }) => ({ values: { context: values } });

export const NO_PARTS: FetchPart = () => Promise.resolve({ skipped: 'this source has no other files' });
