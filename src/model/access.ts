export const ROLES = ['viewer', 'approver', 'admin', 'application', 'agent', 'gateway'] as const;
export type Role = (typeof ROLES)[number];

/** What a gateway token may reach. With several limits, a tool must meet them all. */
export interface Scope {
  instance: string;
  readOnly?: boolean | undefined;
  tags?: string[] | undefined;
  /** Names, or patterns with `*`. */
  tools?: string[] | undefined;
}

/** Who is making a request. */
export interface Caller {
  name: string;
  role: Role;
  /** Set for the role `gateway`. */
  scope?: Scope | undefined;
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

export const describeScope = ({ instance, readOnly, tags, tools }: Scope): string =>
  [instance, readOnly && 'read-only', tags && `tags ${tags.join(' ')}`, tools && `tools ${tools.join(' ')}`]
    .filter(Boolean)
    .join(', ');

/** What is given to the audit log. The time is now, unless it is stated. */
export type NewAuditEntry = Pick<AuditEntry, 'actor' | 'action'> & {
  [Key in 'at' | 'target' | 'note' | 'detail']?: string | undefined;
};
