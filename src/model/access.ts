export const ROLES = ['viewer', 'approver', 'admin', 'application'] as const;
export type Role = (typeof ROLES)[number];

/** Who is making a request. */
export interface Caller {
  name: string;
  role: Role;
}

export interface TokenRecord extends Caller {
  createdAt: string;
  expiresAt: string | null;
  revokedAt: string | null;
}

export interface AuditEntry {
  at: string;
  /** The token's name; for the command line, the user's. */
  actor: string;
  action: string;
  target: string | null;
  /** Why. */
  note: string | null;
  /** What exactly: a snapshot, a mapping, an incident. */
  detail: string | null;
}
