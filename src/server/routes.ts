import type { z } from 'zod';
import { ROLES, type Role } from '../model/access.ts';
import { own } from '../model/json.ts';
import * as shapes from './shapes.ts';

interface RouteRow {
  roles: readonly Role[];
  summary: string;
  answer?: z.ZodType;
  /** The action under which it goes into the audit log. Approvals, repairs and rollbacks log themselves. */
  audit?: string;
}

const ADMIN: Role[] = ['admin'];
const APPROVER: Role[] = ['approver', ...ADMIN];
const VIEWER: Role[] = ['viewer', ...APPROVER];
const MAPPERS: Role[] = ['application', 'agent', ...VIEWER];
const { listOf, pageOf } = shapes;

const row = (roles: readonly Role[], summary: string, answer?: z.ZodType, audit?: string): RouteRow => ({
  roles,
  summary,
  answer,
  audit,
});

/** Every route under /api/v1, and who may use it. The daemon does not start with a route that is missing here. */
export const ROUTES: Readonly<Record<string, RouteRow>> = {
  'GET /status': row(ROLES, 'Who you are, and whether the config and the store are well', shapes.health),
  'POST /session': row(VIEWER, 'Trade your token for the cookie', shapes.caller),
  'DELETE /session': row(ROLES, 'Drop the cookie', shapes.caller),
  'GET /openapi.json': row(ROLES, 'This document'),
  'GET /events': row(VIEWER, 'Server-sent events: check, incident, delivery, proposal, gateway and config'),
  'GET /rules': row(VIEWER, 'The rules and their severities', listOf('rules', shapes.rule)),

  'GET /overview': row(VIEWER, 'Targets with their instances, the most urgent first', shapes.overview),
  'GET /targets': row(VIEWER, "Each instance's state", pageOf('targets', shapes.status)),
  'GET /targets/:id': row(VIEWER, 'An instance, with its last report, history and unresolved incidents', shapes.detail),
  'GET /targets/:id/history': row(
    VIEWER,
    "An instance's checks, newest first; those in a row with one result are one line",
    pageOf('checks', shapes.check),
  ),
  'POST /targets/:id/check': row(APPROVER, 'Check now', shapes.report),
  'POST /targets/:id/approve': row(APPROVER, 'Approve the snapshot that you saw', shapes.approval),
  'POST /targets/:id/ignore': row(APPROVER, 'Ignore a finding, with a reason', shapes.named, 'ignore'),
  'DELETE /targets/:id/ignore/:finding': row(APPROVER, 'Count an ignored finding again', shapes.named, 'stop-ignoring'),
  'POST /targets/:id/keys': row(
    APPROVER,
    'Say that the keys at a path of a sample are data',
    shapes.named,
    'state-keys',
  ),
  'GET /targets/:id/usage': row(VIEWER, 'What is used of the baseline, and where', shapes.usage),
  'POST /targets/:id/uses': row(APPROVER, 'Add to `uses`, or take out of it', shapes.editedUses, 'edit-uses'),

  'GET /targets/:id/config': row(ADMIN, 'A target as it is written', shapes.config),
  'PUT /targets/:id': row(ADMIN, 'Add or replace a target', shapes.named, 'edit-target'),
  'DELETE /targets/:id': row(ADMIN, 'Stop watching a target; its baseline stays', shapes.named, 'remove-target'),
  'POST /targets/:id/inspect': row(ADMIN, 'Capture with settings that are not saved', shapes.trial, 'inspect'),
  'POST /intake': row(ADMIN, 'Say what a URL, a curl command or a text would be added as', shapes.intake, 'inspect'),
  'POST /targets': row(
    ADMIN,
    'Add a URL, a curl command or a text, as `driftmend add` does',
    shapes.intake,
    'add-target',
  ),
  'POST /import': row(ADMIN, "Add the servers in an MCP client's config", shapes.imported, 'import'),
  'POST /targets/:id/setup': row(ADMIN, 'The setup fields and their options, given the answers so far', shapes.form),
  'POST /targets/:id/accounts': row(
    ADMIN,
    'Answer setup fields; the account is written once no question is left',
    shapes.setup,
    'set-up-account',
  ),
  'DELETE /targets/:id/accounts/:account': row(ADMIN, 'Remove an account', shapes.named, 'remove-account'),
  'POST /targets/:id/login': row(ADMIN, 'Start an OAuth login; it comes back to /login', shapes.link),
  'POST /logins': row(ADMIN, 'End a login with the query that it came back with', shapes.named, 'log-in'),

  'POST /infer': row(APPROVER, 'Draft a mapping from a document to a JSON Schema', shapes.draft),
  'POST /diff': row(APPROVER, 'Compare two documents, given as text', shapes.diff),
  'POST /mend': row(APPROVER, 'Repair a mapping on samples', shapes.mend),
  'GET /snapshots/:hash': row(VIEWER, 'A captured contract', shapes.snapshot),
  'GET /targets/:id/snapshots': row(VIEWER, 'The contracts that it has had', listOf('snapshots', shapes.seen)),
  'GET /targets/:id/snapshots/:snapshot/subjects': row(
    VIEWER,
    'The subjects of a snapshot, or of `baseline`',
    shapes.subjects,
  ),
  'GET /targets/:id/snapshots/:snapshot/fields': row(
    VIEWER,
    "One level of a subject's tree",
    listOf('fields', shapes.field),
  ),
  'GET /targets/:id/compare': row(VIEWER, 'Compare two snapshots, or one with `baseline`', shapes.diff),
  'GET /targets/:id/examples': row(
    VIEWER,
    "Values that show a comparison's breaking findings",
    listOf('examples', shapes.example),
  ),
  'POST /targets/:id/diff': row(APPROVER, 'Capture two instances and compare them', shapes.diff),

  'GET /targets/:id/gateway': row(VIEWER, 'What the gateway last made of each tool', shapes.gateway),

  'GET /sunsets': row(VIEWER, 'All deadlines', shapes.deadlines),
  'POST /targets/:id/snooze': row(APPROVER, 'Set a notice aside until a day', shapes.named, 'snooze'),
  'GET /targets/:id/traffic': row(VIEWER, 'What your applications call', listOf('traffic', shapes.traffic)),
  'POST /targets/:id/traffic': row(['application', ...ADMIN], "Record your applications' calls", shapes.ingested),

  'GET /targets/:id/mappings': row(MAPPERS, 'The effective mappings', listOf('mappings', shapes.mapping)),
  'GET /targets/:id/mappings/:name': row(MAPPERS, 'One effective mapping, with an ETag', shapes.mapping),
  'PUT /targets/:id/mappings/:name': row(
    ADMIN,
    'Add a mapping, or replace its text',
    shapes.savedMapping,
    'write-mapping',
  ),
  'POST /targets/:id/mapping-preview': row(ADMIN, 'Run a mapping that is not saved on a sample', shapes.preview),
  'POST /targets/:id/mapping-draft': row(ADMIN, 'Draft a mapping from a subject to a JSON Schema', shapes.draft),
  'POST /targets/:id/mappings/:name/apply': row(['application', ...APPROVER], 'Map the posted body', shapes.applied),
  'POST /targets/:id/mappings/:name/run': row(APPROVER, 'Map a capture made now', shapes.output),
  'GET /targets/:id/mappings/:name/versions': row(VIEWER, "A mapping's history", listOf('versions', shapes.version)),
  'POST /targets/:id/mappings/:name/rollback': row(APPROVER, 'Bring back an earlier version', shapes.written),
  'POST /targets/:id/mappings/:name/proposals': row(
    ['agent', ...APPROVER],
    'Verify a text for a broken mapping, and file it',
    shapes.submission,
  ),
  'GET /proposals': row(VIEWER, 'All proposals', pageOf('proposals', shapes.proposal)),
  'GET /targets/:id/proposals': row(VIEWER, "An instance's proposals", listOf('proposals', shapes.proposal)),
  'POST /targets/:id/proposals/:proposal/accept': row(APPROVER, 'Apply a proposal, or your edit of it', shapes.written),
  'POST /targets/:id/proposals/:proposal/verify': row(APPROVER, 'Test an edit of a proposal', shapes.verification),
  'POST /targets/:id/proposals/:proposal/reject': row(APPROVER, 'Set a proposal aside', shapes.proposal, 'reject'),

  'GET /incidents': row(VIEWER, 'Incidents, newest first', pageOf('incidents', shapes.incident)),
  'GET /incidents/:incident': row(VIEWER, 'One incident', shapes.incident),
  'POST /incidents/:incident/acknowledge': row(APPROVER, 'Stop its reminders', shapes.incident, 'acknowledge'),
  'POST /incidents/:incident/override': row(APPROVER, 'Ignore its findings until a day', shapes.incident, 'override'),
  'POST /incidents/:incident/retest': row(APPROVER, 'Check its instance now', shapes.incident),

  'GET /channels': row(VIEWER, 'The alert channels', listOf('channels', shapes.channel)),
  'POST /channels': row(ADMIN, 'Add a channel, if a test alert gets through', shapes.channelChange, 'add-channel'),
  'POST /channels/:channel/route': row(
    ADMIN,
    'Change which alerts a channel gets',
    shapes.channelChange,
    'route-channel',
  ),
  'DELETE /channels/:channel': row(ADMIN, 'Remove a channel', shapes.channelChange, 'remove-channel'),
  'POST /channels/:channel/test': row(ADMIN, 'Send a test alert', shapes.tested),
  'GET /deliveries': row(VIEWER, 'The delivery log, newest first', pageOf('deliveries', shapes.delivery)),
  'POST /deliveries/:delivery/redeliver': row(
    ADMIN,
    'Send an alert again, under the same id',
    shapes.named,
    'redeliver',
  ),

  'GET /tokens': row(ADMIN, 'The tokens, without their values', pageOf('tokens', shapes.token)),
  'POST /tokens': row(ADMIN, 'Make a token; its value is shown only now', shapes.newToken, 'create-token'),
  'DELETE /tokens/:name': row(ADMIN, 'Revoke a token', shapes.named, 'revoke-token'),
  'GET /audit': row(VIEWER, 'The audit log, newest first', pageOf('entries', shapes.auditEntry)),
};

export const METRICS_ROLES = VIEWER;
export const AGENT_ROLES: Role[] = ['agent', ...VIEWER];
export const GATEWAY_ROLES: Role[] = ['gateway', ...ADMIN];

export const API_PREFIX = '/api/v1';

export function rowOf(method: string, url = ''): RouteRow {
  const key = `${method === 'HEAD' ? 'GET' : method} ${url.slice(API_PREFIX.length)}`;
  const found = own(ROUTES, key);
  if (!found) throw new Error(`${key} is not in the route table`);
  return found;
}
