export const SIGNAL_MEANINGS = [
  'deprecated',
  'deprecatedAt',
  'sunsetAt',
  'warning',
  'servedVersion',
  'deprecatedVersions',
] as const;

/** One way in which a response can announce an end. */
export interface Signal {
  /** A header's name, in which `*` stands for any text. */
  header?: string;
  /** A field of a JSON body, such as `meta.warnings`. Lists on the way are searched. */
  field?: string;
  status?: number;
  /** Counts only when the value contains this text, in any case. */
  contains?: string;
  /**
   * `deprecated`: any value but a plain no. `deprecatedAt`, `sunsetAt`: the same, and it is that date.
   * `warning`: only with deprecation wording. `servedVersion`: when it is newer than the version asked for.
   * `deprecatedVersions`: when it lists the version asked for.
   */
  means: (typeof SIGNAL_MEANINGS)[number];
}

/** Of the rows that name one header, the first decides. */
export const SIGNALS: readonly Signal[] = [
  { header: 'deprecation', means: 'deprecatedAt' },
  { header: 'sunset', means: 'sunsetAt' },
  { header: 'warning', contains: '299 ', means: 'warning' },
  { status: 410, means: 'deprecated' },

  { header: '*deprecated-versions', means: 'deprecatedVersions' },
  { header: '*sunset*', means: 'sunsetAt' },
  { header: '*-removal-date', means: 'sunsetAt' },
  { header: '*-end-of-life*', means: 'sunsetAt' },
  { header: '*deprecat*-date', means: 'deprecatedAt' },
  { header: '*deprecated-at', means: 'deprecatedAt' },
  { header: '*deprecated-since', means: 'deprecatedAt' },
  { header: '*-deprecation', means: 'deprecatedAt' },
  { header: '*deprecat*', means: 'deprecated' },
  { header: '*-version-warning', means: 'deprecated' },
  { header: '*-warn*', means: 'warning' },
  { header: '*-notice', means: 'warning' },
  { header: 'asana-change', means: 'deprecated' },
  { header: '*api-version', means: 'servedVersion' },
  { header: '*api-version-selected', means: 'servedVersion' },

  { field: 'warning', means: 'warning' },
  { field: 'warnings', means: 'warning' },
  { field: 'warnings.message', means: 'warning' },
  { field: 'meta.warnings', means: 'warning' },
  { field: 'response_metadata.warnings', means: 'warning' },
  { field: 'extensions.warnings.message', means: 'warning' },
  { field: 'extensions.deprecations.reason', means: 'deprecated' },
  { field: 'error', contains: 'deprecated', means: 'deprecated' },
  { field: 'error.message', means: 'warning' },
  { field: 'code', status: 426, contains: 'version', means: 'deprecated' },
];
