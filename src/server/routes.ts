import type { z } from 'zod';
import { ROLES, type Role } from '../model/access.ts';
import * as shapes from './shapes.ts';

export interface RouteRow {
  roles: readonly Role[];
  summary: string;
  answer?: z.ZodType;
  /** The action under which it goes into the audit log. Approvals, repairs and rollbacks log themselves. */
  audit?: string;
}

const ADMIN: Role[] = ['admin'];
const APPROVER: Role[] = ['approver', ...ADMIN];
const VIEWER: Role[] = ['viewer', ...APPROVER];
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
  'GET /openapi.json': row(ROLES, 'This document'),
  'GET /events': row(VIEWER, 'Server-sent events: check, incident, delivery and config'),
  'GET /rules': row(VIEWER, 'The rules and their severities', listOf('rules', shapes.rule)),

  'GET /targets': row(VIEWER, "Each instance's state", pageOf('targets', shapes.status)),
  'GET /targets/:id': row(VIEWER, 'An instance, with its last report, history and unresolved incidents', shapes.detail),
  'POST /targets/:id/check': row(APPROVER, 'Check now', shapes.report),
  'POST /targets/:id/approve': row(APPROVER, 'Approve the snapshot that you saw', shapes.approval),
  'GET /targets/:id/config': row(ADMIN, 'A target as it is written', shapes.config),
  'PUT /targets/:id': row(ADMIN, 'Add or replace a target', shapes.named, 'edit-target'),
  'DELETE /targets/:id': row(ADMIN, 'Stop watching a target; its baseline stays', shapes.named, 'remove-target'),
  'POST /targets/:id/accounts': row(
    ADMIN,
    'Answer setup fields; the account is written once no question is left',
    shapes.setup,
    'set-up-account',
  ),
  'POST /diff': row(APPROVER, 'Compare two documents, given as text', shapes.diff),
  'POST /mend': row(APPROVER, 'Repair a mapping on samples', shapes.mend),
  'GET /snapshots/:hash': row(VIEWER, 'A captured contract', shapes.snapshot),

  'GET /sunsets': row(VIEWER, 'All deadlines', shapes.deadlines),
  'POST /targets/:id/snooze': row(APPROVER, 'Set a notice aside until a day', shapes.named, 'snooze'),
  'GET /targets/:id/traffic': row(VIEWER, 'What your applications call', listOf('traffic', shapes.traffic)),
  'POST /targets/:id/traffic': row(['application', ...ADMIN], "Record your applications' calls", shapes.ingested),

  'GET /targets/:id/mappings': row(ROLES, 'The effective mappings', listOf('mappings', shapes.mapping)),
  'GET /targets/:id/mappings/:name': row(ROLES, 'One effective mapping, with an ETag', shapes.mapping),
  'POST /targets/:id/mappings/:name/apply': row(['application', ...APPROVER], 'Map the posted body', shapes.applied),
  'GET /targets/:id/mappings/:name/versions': row(VIEWER, "A mapping's history", listOf('versions', shapes.version)),
  'POST /targets/:id/mappings/:name/rollback': row(APPROVER, 'Bring back an earlier version', shapes.written),
  'GET /proposals': row(VIEWER, 'All proposals', listOf('proposals', shapes.proposal)),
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
  'POST /channels/:channel/test': row(ADMIN, 'Send a test alert', shapes.tested),
  'GET /deliveries': row(VIEWER, 'The delivery log, newest first', pageOf('deliveries', shapes.delivery)),
  'POST /deliveries/:delivery/redeliver': row(
    ADMIN,
    'Send an alert again, under the same id',
    shapes.named,
    'redeliver',
  ),

  'GET /tokens': row(ADMIN, 'The tokens, without their values', listOf('tokens', shapes.token)),
  'POST /tokens': row(ADMIN, 'Make a token; its value is shown only now', shapes.newToken, 'create-token'),
  'DELETE /tokens/:name': row(ADMIN, 'Revoke a token', shapes.named, 'revoke-token'),
  'GET /audit': row(VIEWER, 'The audit log, newest first', pageOf('entries', shapes.auditEntry)),
};

export const METRICS_ROLES = VIEWER;
