export interface CodePlace {
  /** With forward slashes, relative to the workspace, or for `diff` to the current folder. */
  file: string;
  line: number;
}

/** How many places a finding or a notice lists. */
export const MOST_PLACES = 20;

export function distinctPlaces(places: readonly CodePlace[]): CodePlace[] {
  return [...new Map(places.map((place) => [`${place.line} ${place.file}`, place])).values()];
}

/** An entry of `uses`. A bare subject, or a missing list, stands for all fields. */
export type UsesEntry = string | { subject: string; reads?: string[] | undefined; sends?: string[] | undefined };

export const subjectOfEntry = (entry: UsesEntry): string => (typeof entry === 'string' ? entry : entry.subject);

/** The places from which usage is known. */
export const USAGE_SOURCES = ['code', 'uses', 'mappings'] as const;
export type UsageSource = (typeof USAGE_SOURCES)[number];

/** A field that the team reads or sends. */
export interface FieldUse {
  /** The names that lead to it, without lists. With none, it is the whole input or output. */
  names: readonly string[];
  /** Whether everything in the field is used too. */
  isWhole: boolean;
  /** The most telling place first. */
  at: readonly CodePlace[];
  /** Where code names a value of the field's enum. Absent where that cannot be known, as for a declared field. */
  valuesAt?: readonly CodePlace[] | undefined;
  /** It is in a shared object whose fields another subject lists too, so `uses` need not list it again. */
  isRepeat?: boolean;
}

export const everything = (at: readonly CodePlace[] = []): FieldUse[] => [{ names: [], isWhole: true, at }];

export interface SubjectUse {
  /** A subject's name, or a pattern with `*`. */
  subject: string;
  /** False where code handles the subject's records but does not call it, as a webhook's handler does. */
  isCalled: boolean;
  at: readonly CodePlace[];
  reads: readonly FieldUse[];
  sends: readonly FieldUse[];
}

/** What a team relies on in one contract. Uses of the same subject add up. */
export interface Usage {
  uses: SubjectUse[];
  sources: UsageSource[];
}

export interface SourceFile {
  /** As a `CodePlace` names it. */
  path: string;
  text: string;
}

/** The files under the paths of a `code` setting. */
export interface Code {
  files: SourceFile[];
  /** The paths that have no file to read. */
  emptyPaths: string[];
  /** The files that were too large to read, or could not be. */
  unread: string[];
}

/** In a field's path, the step into one member of a GraphQL union or interface. */
export const fragmentOn = (type: string): string => `... on ${type}`;

export interface UsedField {
  /** As in `reads` and `sends`. `*` is the whole input or output. */
  path: string;
  usedAt: CodePlace[];
}

/** What one source says of one subject. */
export interface UsedSubject {
  subject: string;
  source: UsageSource;
  called: boolean;
  usedAt: CodePlace[];
  reads: UsedField[];
  sends: UsedField[];
}

export interface UsageReport {
  /** Absent where every change counts. */
  narrowedBy?: UsageSource[] | undefined;
  subjects: UsedSubject[];
  /** What was found in code, as `--write` saves it. */
  entries: UsesEntry[];
  notes: string[];
}
