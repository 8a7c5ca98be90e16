import { randomBytes } from 'node:crypto';
import type { CompiledQuery, Kysely } from 'kysely';
import { z } from 'zod';
import { type Caller, ROLES, type Scope, type TokenRecord } from '../model/access.ts';
import { DAY_MS } from '../model/days.ts';
import { InputError } from '../model/errors.ts';
import { INSTANCE_ID, NAME_PATTERN } from '../model/instance.ts';
import { sha256 } from '../text/stringify.ts';
import type { Tables } from './tables.ts';

/** The name of the token that is not stored here: `DRIFTMEND_TOKEN`, or the one made at the first start. */
export const FIRST_ADMIN = 'admin';

export const tokenRequest = z
  .strictObject({
    name: z.string().max(100).regex(NAME_PATTERN, 'takes lower-case letters, digits, "-" and "_"'),
    role: z.enum(ROLES),
    days: z.number().positive().max(36_500).optional(),
    scope: z
      .strictObject({
        instance: z.string().regex(INSTANCE_ID, 'must be one target, environment or account'),
        readOnly: z.boolean().optional(),
        tags: z.array(z.string().min(1)).min(1).optional(),
        tools: z.array(z.string().min(1)).min(1).optional(),
      })
      .optional(),
    note: z.string().optional(),
  })
  .refine(({ role, scope }) => (role === 'gateway') === (scope !== undefined), {
    path: ['scope'],
    message: 'the role gateway needs an instance, and no other role takes one',
  });

const withScope = <Row extends { scope: string | null }>({
  scope,
  ...row
}: Row): Omit<Row, 'scope'> & { scope?: Scope } => (scope === null ? row : { ...row, scope: JSON.parse(scope) });

/** Tokens are 256 random bits, so a plain hash is enough to make a stolen database useless for signing in. */
export class Tokens {
  readonly #db: Kysely<Tables>;
  /** Built once, as every call through the gateway runs it. It takes the hash and the time. */
  readonly #lookup: CompiledQuery;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
    this.#lookup = db
      .selectFrom('tokens')
      .select(['name', 'role', 'scope'])
      .where('hash', '=', '')
      .where('revoked_at', 'is', null)
      .where((row) => row.or([row('expires_at', 'is', null), row('expires_at', '>', '')]))
      .compile();
  }

  /** A name is never used twice, so that the audit log stays unambiguous. */
  async create(
    { name, role, days, scope }: z.output<typeof tokenRequest>,
    now: Date,
  ): Promise<TokenRecord & { token: string }> {
    const token = `dm_${randomBytes(32).toString('base64url')}`;
    const [createdAt, expiresAt] = [
      now.toISOString(),
      days === undefined ? null : new Date(now.getTime() + days * DAY_MS).toISOString(),
    ];
    const insert = this.#db
      .insertInto('tokens')
      .values({
        name,
        role,
        scope: scope && JSON.stringify(scope),
        hash: sha256(token),
        created_at: createdAt,
        expires_at: expiresAt,
      })
      .onConflict((conflict) => conflict.column('name').doNothing())
      .returning('name');
    if (name === FIRST_ADMIN || !(await insert.executeTakeFirst()))
      throw new InputError(`the name ${name} has been used for a token. Choose another`);
    return { name, role, scope, createdAt, expiresAt, revokedAt: null, token };
  }

  async callerOf(token: string, now: Date): Promise<Caller | undefined> {
    const {
      rows: [found],
    } = await this.#db.executeQuery<Omit<Caller, 'scope'> & { scope: string | null }>({
      ...this.#lookup,
      parameters: [sha256(token), now.toISOString()],
    });
    return found && withScope(found);
  }

  async list(): Promise<TokenRecord[]> {
    const rows = await this.#db
      .selectFrom('tokens')
      .select([
        'name',
        'role',
        'scope',
        'created_at as createdAt',
        'expires_at as expiresAt',
        'revoked_at as revokedAt',
      ])
      .orderBy('name')
      .execute();
    return rows.map(withScope);
  }

  /** Those of the named tokens that are revoked or have run out. */
  async endedOf(names: readonly string[], now: Date): Promise<string[]> {
    const ended = this.#db
      .selectFrom('tokens')
      .select('name')
      .where('name', 'in', names)
      .where((row) => row.or([row('revoked_at', 'is not', null), row('expires_at', '<=', now.toISOString())]));
    return (await ended.execute()).map(({ name }) => name);
  }

  /** Says whether there is such a token. */
  async revoke(name: string, now: Date): Promise<boolean> {
    const update = this.#db
      .updateTable('tokens')
      .set((row) => ({ revoked_at: row.fn.coalesce('revoked_at', row.val(now.toISOString())) }));
    return (await update.where('name', '=', name).returning('name').executeTakeFirst()) !== undefined;
  }
}
