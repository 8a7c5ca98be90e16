import type { Json } from './json.ts';

/** The kinds that are translated into OpenAPI, and compared as that. */
const TRANSLATED_KINDS = ['discovery', 'odata', 'salesforce', 'postman'] as const;
export type TranslatedKind = (typeof TRANSLATED_KINDS)[number];

export const KINDS = ['openapi', 'graphql', 'mcp', 'json-schema', 'json', 'document', ...TRANSLATED_KINDS] as const;
export type Kind = (typeof KINDS)[number];

export const isTranslated = (kind: Kind): kind is TranslatedKind => TRANSLATED_KINDS.some((each) => each === kind);

export interface Contract {
  kind: Kind;
  /** The source contract, bundled. Both sides are normalised only when they are compared. */
  content: Json;
}

export interface Snapshot extends Contract {
  hash: string;
}

export interface Approval {
  by: string;
  at: string;
  note?: string;
}

export interface Baseline extends Snapshot {
  approval: Approval;
}

export interface SubjectSummary {
  name: string;
  deprecated?: boolean;
}

/** A method and a path template by which a subject is called. */
export interface Route {
  subject: string;
  method: string;
  path: string;
}

/** What is needed of a contract to tell which subject a call or a text is about. */
export interface Outline {
  subjects: string[];
  routes: Route[];
  /** Where its calls go; `*` stands for any text. */
  origins: string[];
}

/** One line of a subject's tree: a part such as its output, or a field in it. */
export interface FieldSummary {
  name: string;
  type: string;
  required?: boolean | undefined;
  deprecated?: boolean | undefined;
  description?: string | undefined;
  /** A closed enum's values; in a `document`, the value itself. */
  values?: Json[] | undefined;
  hasFields: boolean;
}
