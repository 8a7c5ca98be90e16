import { z } from 'zod';
import { ROLES } from '../model/access.ts';
import { DIRECTIONS, SEVERITIES } from '../model/finding.ts';
import { TREATMENTS } from '../model/gateway.ts';
import { INCIDENT_STATES } from '../model/incident.ts';
import { LISTED_STATES } from '../model/overview.ts';
import { USAGE_SOURCES } from '../model/usage.ts';

/** The API's answers, for its OpenAPI document. Each may gain fields. */
const shape = z.looseObject;
const [text, number, texts] = [z.string(), z.number(), z.array(z.string())];
const severity = z.enum(SEVERITIES);
const state = z.enum(['unapproved', 'trusted', 'drifted', 'unreachable']);
const evidence = z.enum(['replayed', 'inferred']).optional();
const places = z.array(shape({ file: text, line: number }));
const narrowedBy = z.array(z.enum(USAGE_SOURCES)).optional();

export const listOf = (key: string, item: z.ZodType) => shape({ [key]: z.array(item) });
export const pageOf = (key: string, item: z.ZodType) => listOf(key, item).extend({ nextCursor: text.optional() });

export const refusal = shape({ error: shape({ code: text, message: text }) });

const finding = shape({
  id: text,
  rule: text,
  severity,
  message: text,
  subjects: texts,
  subjectCount: number,
  path: text.optional(),
  placeCount: number.optional(),
  branch: text.optional(),
  renamedTo: text.optional(),
  keysAt: text.optional(),
  severityIfUsed: severity.optional(),
  usedAt: places.optional(),
});
const notice = shape({
  id: text,
  message: text,
  subjects: texts,
  used: z.boolean(),
  usedAt: places.optional(),
  sunsetAt: text.optional(),
  daysLeft: number.optional(),
});
export const check = shape({
  checkedAt: text,
  since: text,
  times: number,
  durationMs: number,
  state,
  counts: shape({ breaking: number, warning: number, info: number }),
  overridden: number,
  mappings: shape({ broken: number, repairable: number }),
  snapshot: text.optional(),
  error: text.optional(),
});
const breaks = z.array(shape({ path: text, change: text, outputs: texts, repaired: z.boolean(), reason: text }));

export const mapping = shape({
  name: text,
  subject: text,
  direction: z.enum(DIRECTIONS),
  root: text.optional(),
  file: text,
  expression: text,
});
const mappingReport = shape({
  name: text,
  status: z.enum(['unaffected', 'repaired', 'review', 'error']),
  evidence,
  findings: texts,
  breaks: breaks.optional(),
  proposal: text.optional(),
});

export const report = shape({
  id: text,
  state,
  snapshot: text.optional(),
  findings: z.array(finding),
  ignored: z.array(finding),
  notices: z.array(notice),
  mappings: z.array(mappingReport),
  notes: texts,
  narrowedBy,
  error: text.optional(),
});

export const incident = shape({
  id: text,
  target: text,
  kind: z.enum(['drift', 'unreachable']),
  state: z.enum(INCIDENT_STATES),
  severity,
  summary: text,
  mixed: z.boolean().optional(),
  group: text,
  openedAt: text,
  reminders: number,
  acknowledged: shape({ by: text, at: text, note: text.optional() }).optional(),
  resolvedAt: text.optional(),
  resolution: text.optional(),
});

export const status = shape({
  id: text,
  state: state.optional(),
  source: shape({ type: text, address: text }),
  tags: texts,
  schedule: text,
  nextCheckAt: text.optional(),
  lastCheck: check.optional(),
});
export const detail = status.extend({
  report: report.optional(),
  history: z.array(check),
  incidents: z.array(incident),
});
export const approval = shape({ id: text, result: z.enum(['approved', 'unchanged']), path: text, snapshot: text });
export const proposal = shape({
  id: text,
  target: text,
  mapping: text,
  state: z.enum(['open', 'rejected']),
  status: z.enum(['repaired', 'review']),
  evidence,
  current: text,
  expression: text,
  breaks,
});
export const version = shape({ number, expression: text, at: text, cause: text, by: text.optional() });
export const written = shape({ file: text, version: number });
export const verification = shape({ evidence, fault: text.optional(), output: z.unknown().optional() });
export const applied = shape({ data: z.unknown(), remote_data: z.unknown() });
export const output = shape({ data: z.unknown() });
export const deadlines = pageOf(
  'sunsets',
  notice.extend({ target: text, instances: texts, accounts: texts, mappings: texts }),
).extend({ calendar: text });
export const traffic = shape({ subject: text, calls: number, lastSeenAt: text });
export const ingested = shape({ calls: number, subjects: number });
export const delivery = shape({
  id: text,
  channel: text,
  state: z.enum(['pending', 'delivered', 'failed']),
  attempts: number,
  at: text,
  error: text.nullable(),
  alert: z.unknown(),
  title: text,
  lines: texts,
});
export const channel = shape({ id: text, type: text.optional(), problem: text.optional() });
export const channelChange = shape({ id: text, secrets: texts, notes: texts });
export const savedMapping = shape({ name: text, file: text });
export const preview = shape({
  subject: text,
  notes: texts,
  sample: z.unknown().optional(),
  output: z.unknown().optional(),
  fault: text.optional(),
});
export const tested = shape({ id: text, delivered: z.boolean(), error: text.optional() });
export const token = shape({
  name: text,
  role: z.enum(ROLES),
  scope: shape({
    instance: text,
    readOnly: z.boolean().optional(),
    tags: texts.optional(),
    tools: texts.optional(),
  }).optional(),
  createdAt: text,
  expiresAt: text.nullable(),
  revokedAt: text.nullable(),
});
export const newToken = token.extend({ token: text });
export const auditEntry = shape({
  at: text,
  actor: text,
  action: text,
  target: text.nullable(),
  note: text.nullable(),
  detail: text.nullable(),
});
export const caller = shape({ name: text, role: z.enum(ROLES) });
export const health = shape({
  version: text,
  caller,
  allowsLocalTargets: z.boolean(),
  configError: text.optional(),
  storeError: text.optional(),
});
export const rule = shape({ id: text, severity });
export const snapshot = shape({ kind: text, content: z.unknown() });
export const config = shape({ config: z.unknown(), yaml: text.optional(), revision: text });
export const named = shape({ id: text });
export const setup = named.extend({
  path: text.optional(),
  questions: z.array(shape({ name: text, type: text, problem: text })),
});
export const diff = shape({ kind: text, findings: z.array(finding), notes: texts, narrowedBy });
export const mend = shape({ status: z.enum(['unaffected', 'repaired', 'review']), expression: text, evidence, breaks });

const stateCounts = shape(Object.fromEntries(LISTED_STATES.map((name) => [name, number])));
const overviewRow = status.extend({
  recent: z.array(check.pick({ checkedAt: true, since: true, times: true, state: true, counts: true, mappings: true })),
  incident: incident.pick({ id: true, kind: true, state: true, summary: true, openedAt: true }).optional(),
  sunsetAt: text.optional(),
});
export const overview = pageOf(
  'groups',
  shape({ target: text, size: number, states: stateCounts, instances: z.array(overviewRow) }),
).extend({ totals: stateCounts, tags: texts, unwatched: texts, matching: number });
export const seen = shape({ hash: text, firstSeenAt: text, lastSeenAt: text });
export const subjects = listOf('subjects', shape({ name: text })).extend({ kind: text });
export const field = shape({
  name: text,
  type: text,
  required: z.boolean().optional(),
  description: text.optional(),
  hasFields: z.boolean(),
});
export const example = shape({
  finding: text,
  example: z.unknown().optional(),
  acceptedBy: z.enum(['old', 'new']).optional(),
  note: text.optional(),
});
export const trial = subjects.extend({
  kind: text.optional(),
  notices: z.array(notice),
  notes: texts,
  error: text.optional(),
});
export const intake = shape({
  added: texts,
  targets: z.array(shape({ name: text, found: text, trial: trial.optional() })),
  notes: texts,
  secrets: texts,
});
export const imported = shape({
  added: texts,
  skipped: z.array(shape({ name: text, reason: text })),
  notes: texts,
  secrets: texts,
});
export const form = listOf(
  'fields',
  shape({
    name: text,
    type: text,
    required: z.boolean(),
    waitsFor: texts.optional(),
    options: z.array(shape({ value: z.unknown(), label: text })).optional(),
    problem: text.optional(),
  }),
).extend({ environments: texts });
export const link = shape({ url: text });
export const draft = shape({ expression: text });
export const submission = verification.extend({ proposal: text.optional() });
export const gateway = shape({
  verifiedAt: text.optional(),
  tools: z.array(shape({ name: text, treatment: z.enum(TREATMENTS), rules: texts })),
  contradictions: z.array(shape({ tool: text, fault: text, count: number, lastAt: text })),
});

const usedFields = z.array(shape({ path: text, usedAt: places }));
export const usage = shape({
  narrowedBy,
  subjects: z.array(
    shape({
      subject: text,
      source: z.enum(USAGE_SOURCES),
      called: z.boolean(),
      usedAt: places,
      reads: usedFields,
      sends: usedFields,
    }),
  ),
  uses: z.array(shape({ subject: text, reads: texts.optional(), sends: texts.optional() })),
  notes: texts,
});
export const editedUses = named.extend({ added: texts, removed: texts });
