import { z } from 'zod';
import { ERROR_MEANINGS } from '../contracts/json/errors.ts';
import { WHOLE } from '../contracts/kind.ts';
import { RULES } from '../contracts/rules.ts';
import { SIGNAL_MEANINGS } from '../lifecycle/signals.ts';
import { KINDS } from '../model/contract.ts';
import { DIRECTIONS, SEVERITIES } from '../model/finding.ts';
import { GATEWAY_MODES } from '../model/gateway.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import type { Json } from '../model/json.ts';
import { loadCron } from '../model/libraries.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { CLIENT_CAPABILITIES } from '../model/mcp.ts';
import { CONNECTION } from '../net/connection-settings.ts';
import { httpUrl, numeric, scalarText } from '../net/settings.ts';
import { sourceSchema } from '../sources/registry.ts';
import { matchesGlob } from '../text/glob.ts';
import { didYouMean } from '../text/similarity.ts';
import { setupFields } from './setup-fields.ts';

export const DEFAULT_SCHEDULE = '*/15 * * * *';
const RULE_IDS = RULES.map(({ id }) => id);

const name = z.string().regex(NAME_PATTERN, 'is not a valid name: use lower-case letters, digits, "-" and "_"');

/** Thousands of instances share a few. */
const validSchedules = new Set<string>();

const schedule = z.string().superRefine((expression, context) => {
  if (validSchedules.has(expression)) return;
  const [fault] = loadCron().validateDetailed(expression).errors;
  if (fault) context.addIssue(`is not a cron expression such as "${DEFAULT_SCHEDULE}": ${fault.message}`);
  else validSchedules.add(expression);
});

const ruleName = (matches: (written: string, id: string) => boolean) =>
  z.string().superRefine((written, context) => {
    if (RULE_IDS.some((id) => matches(written, id))) return;
    context.addIssue(`names no rule.${didYouMean(written, RULE_IDS) || ' "driftmend rules" lists them.'}`);
  });

const day = z.iso.date('must be a date such as 2030-01-31');

const ignoreEntry = z
  .strictObject({
    id: scalarText.optional(),
    finding: scalarText.optional(),
    rule: ruleName(matchesGlob).optional(),
    subject: z.string().optional(),
    path: z.string().optional(),
    reason: z.string().min(1),
    until: day.optional(),
  })
  .refine(
    ({ id, finding, rule, subject, path }) => (id ?? finding ?? rule ?? subject ?? path) !== undefined,
    'needs one of id, finding, rule, subject and path',
  );

const fieldPaths = z.array(z.string().min(1)).optional();
const usesEntry = z.union([
  z.string().min(1),
  z.strictObject({ subject: z.string().min(1), reads: fieldPaths, sends: fieldPaths }),
]);

const snooze = z
  .strictObject({ id: scalarText.optional(), subject: z.string().optional(), until: day, reason: z.string().min(1) })
  .refine(({ id, subject }) => (id ?? subject) !== undefined, 'needs an id or a subject');

const signal = z
  .strictObject({
    header: z.string().min(1).optional(),
    field: z.string().min(1).optional(),
    status: numeric(z.number().int()).optional(),
    contains: scalarText.optional(),
    means: z.enum(SIGNAL_MEANINGS).default('deprecated'),
  })
  .refine(
    ({ header, field, status }) => (header ?? field ?? status) !== undefined,
    'needs a header, a field or a status',
  );

const errorSign = z.strictObject({
  field: z.string().min(1),
  equals: z.union([z.boolean().transform(String), scalarText]).optional(),
  beside: z.string().min(1).optional(),
  means: z.enum(ERROR_MEANINGS).default('error'),
});

const feedSettings = z.strictObject({ url: httpUrl, ...CONNECTION });
const feed = z.union([httpUrl.transform((url): z.output<typeof feedSettings> => ({ url })), feedSettings]);

const limits = z.strictObject({
  documentMegabytes: numeric(z.number().positive().max(500)).default(DEFAULT_LIMITS.documentMegabytes),
  responseMegabytes: numeric(z.number().positive().max(500)).default(DEFAULT_LIMITS.responseMegabytes),
  depth: numeric(z.number().int().positive().max(1000)).default(DEFAULT_LIMITS.depth),
  captureSeconds: numeric(z.number().positive().max(86_400)).default(DEFAULT_LIMITS.captureSeconds),
  mappingSeconds: numeric(z.number().positive().max(3600)).default(DEFAULT_LIMITS.mappingSeconds),
  pages: numeric(z.number().int().positive()).default(DEFAULT_LIMITS.pages),
});

const mapping = z.strictObject({
  subject: z.string().min(1).default(WHOLE),
  file: z.string().min(1),
  direction: z.enum(DIRECTIONS).default('output'),
  root: z.string().min(1).optional(),
});

const samples = z.strictObject({ keep: z.boolean().default(true), redact: z.array(z.string().min(1)).default([]) });

const incidents = z.strictObject({
  failures: numeric(z.number().int().min(1).max(1000)).default(3),
  recoveries: numeric(z.number().int().min(1).max(1000)).default(2),
  remindHours: numeric(z.number().positive()).default(24),
  reminders: numeric(z.number().int().min(0)).default(3),
});
export const DEFAULT_INCIDENTS = incidents.parse({});

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

/** What `defaults` may set for every target. */
export const defaultsSchema = z.strictObject({
  schedule: schedule.default(DEFAULT_SCHEDULE),
  timezone: z.string().refine(isTimeZone, 'is not a time zone such as Europe/Lisbon').optional(),
  incidents: incidents.prefault({}),
  tags: z.array(z.string().min(1)).default([]),
  limits: limits.prefault({}),
  signals: z.array(signal).default([]),
  errors: z.array(errorSign).optional(),
  sunsetSteps: z.array(numeric(z.number().int().positive())).default([90, 30, 7, 1]),
  trafficDays: numeric(z.number().positive()).default(30),
  samples: samples.prefault({}),
  autoApply: z.boolean().default(false),
  ignore: z.array(ignoreEntry).optional(),
  rules: z
    .record(
      ruleName((written, id) => written === id),
      z.enum(SEVERITIES),
    )
    .optional(),
});

/** A value that is validated in a later step, or that may be anything. */
const later = z.custom<Json>();

const gateway = z.strictObject({
  mode: z.enum(GATEWAY_MODES).default('enforce'),
  maxAgeSeconds: numeric(z.number().min(0).max(86_400)).default(60),
  callSeconds: numeric(z.number().positive().max(86_400)).default(300),
  /** Which of a server's requests reach a client that has a session with it to itself. */
  relay: z.array(z.enum(CLIENT_CAPABILITIES)).default(['roots']),
  /** Each tag's tools, by name or pattern. */
  tags: z.record(z.string().min(1), z.array(z.string().min(1))).default({}),
});

export const targetSchema = z
  .strictObject({
    gateway: gateway.nullish(),
    source: sourceSchema,
    kind: z.enum(KINDS).optional(),
    direction: z.enum(['input', 'output']).optional(),
    maps: z.record(z.string(), z.boolean()).optional(),
    uses: z.array(usesEntry).min(1).optional(),
    code: z.array(z.string().min(1)).min(1).optional(),
    onlyMappings: z.boolean().optional(),
    mappings: z.record(name, mapping).default({}),
    feed: feed.optional(),
    snooze: z.array(snooze).optional(),
    setup: setupFields.default([]),
    context: z.record(z.string(), later).default({}),
    ...defaultsSchema.shape,
  })
  .refine(({ gateway: wanted, source }) => !wanted || ['mcp', 'api'].includes(source.type), {
    path: ['gateway'],
    message: 'needs a source of type mcp or api',
    when: ({ issues }) => issues.length === 0,
  });

export type TargetSettings = z.output<typeof targetSchema>;

const layer = z.looseObject({
  watch: z.boolean().optional(),
  environments: z.never('belongs on the target').optional(),
  accounts: z.never('belongs on the target').optional(),
});
const ONLY_ON_ACCOUNTS = z.never('belongs on an account').optional();

/** How a target divides into instances. Their other keys are validated once they are merged. */
export const accountSchema = layer.extend({ environment: name.optional() }).nullable();
export const structureSchema = layer
  .extend({
    environment: ONLY_ON_ACCOUNTS,
    environments: z.record(name, layer.extend({ environment: ONLY_ON_ACCOUNTS }).nullable()).nullish(),
    accounts: z.record(name, accountSchema).nullish(),
  })
  .nullable();

const hostLimits = z.strictObject({
  concurrency: numeric(z.number().int().positive()).optional(),
  perSecond: numeric(z.number().positive()).optional(),
});

export const port = numeric(z.number().int().min(0).max(65_535));

export const heartbeatSchema = z.strictObject({
  url: httpUrl,
  seconds: numeric(z.number().min(1).max(86_400)).default(60),
});

export const fileSchema = z.strictObject({
  version: numeric(z.number()).pipe(z.literal(1)).optional(),
  failOn: z.enum(SEVERITIES).optional(),
  sunsetWithin: numeric(z.number().int().min(0)).optional(),
  server: z
    .strictObject({
      host: z.string().optional(),
      port: port.optional(),
      url: httpUrl.optional(),
      allowedHosts: z.array(z.string().min(1)).optional(),
    })
    .nullish(),
  heartbeat: later.optional(),
  retentionDays: numeric(z.number().positive().max(36_500)).default(90),
  hosts: z.record(z.string(), hostLimits).nullish(),
  defaults: later.optional(),
  targets: z.record(name, later).nullish(),
  alerts: z.record(name, later).nullish(),
});
