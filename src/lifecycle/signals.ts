export const SIGNAL_MEANINGS = [
  'deprecated',
  'deprecatedAt',
  'sunsetAt',
  'warning',
  'servedVersion',
  'deprecatedVersions',
  'moved',
] as const;

/** One way in which a response can announce an end. */
export interface Signal {
  /** A header's name, in which `*` stands for any text. */
  header?: string;
  /** A field of a JSON body, such as `meta.warnings`. `*` stands for any text, and lists on the way are searched. */
  field?: string;
  status?: number;
  /** Counts only when the value contains this text, in any case. */
  contains?: string;
  /**
   * `deprecated`: any value but a plain no. `deprecatedAt`, `sunsetAt`: the same, and it is that date.
   * `warning`: only with deprecation wording. `servedVersion`: when it is newer than the version asked for.
   * `deprecatedVersions`: when it lists the version asked for. `moved`: when it is an address with another host or path.
   */
  means: (typeof SIGNAL_MEANINGS)[number];
}

/** Where a body speaks of the request, and not of the data. */
const ENVELOPES = ['', 'meta.', '_meta.', 'response_metadata.', 'extensions.'];
const OF_ENVELOPES: readonly (Signal & { field: string })[] = [
  { field: 'deprecat*', means: 'deprecated' },
  { field: 'sunset*', means: 'sunsetAt' },
  { field: 'message*', means: 'warning' },
  { field: 'notice', means: 'warning' },
];

/** Of the rows that name one header, the first decides. */
export const SIGNALS: readonly Signal[] = [
  { header: 'deprecation', means: 'deprecatedAt' },
  { header: 'sunset', means: 'sunsetAt' },
  { header: 'warning', means: 'warning' },
  { header: 'location', status: 301, means: 'moved' },
  { header: 'location', status: 308, means: 'moved' },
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

  ...ENVELOPES.flatMap((envelope): Signal[] => [
    { field: `${envelope}deprecations`, means: 'deprecated' },
    { field: `${envelope}deprecation*warning*`, means: 'deprecated' },
    { field: `${envelope}deprecation*notice*`, means: 'deprecated' },
    { field: `${envelope}warning`, means: 'warning' },
    { field: `${envelope}warnings`, means: 'warning' },
    { field: `${envelope}notices`, means: 'warning' },
    // At the top of a body these may be a record's own fields, as in the description of a package.
    ...(envelope === '' ? [] : OF_ENVELOPES.map((row) => ({ ...row, field: envelope + row.field }))),
  ]),
  { field: 'error', contains: 'deprecated', means: 'deprecated' },
  { field: 'error.message', means: 'warning' },
  { field: 'code', status: 426, contains: 'version', means: 'deprecated' },
];
