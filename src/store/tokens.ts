import { randomBytes } from 'node:crypto';
import type { Kysely } from 'kysely';
import { z } from 'zod';
import { type Caller, ROLES, type TokenRecord } from '../model/access.ts';
import { DAY_MS } from '../model/days.ts';
import { InputError } from '../model/errors.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import { sha256 } from '../text/stringify.ts';
import type { Tables } from './tables.ts';

/** The name of the token that is not stored here: `DRIFTMEND_TOKEN`, or the one made at the first start. */
export const FIRST_ADMIN = 'admin';

export const tokenRequest = z.strictObject({
  name: z.string().max(100).regex(NAME_PATTERN, 'takes lower-case letters, digits, "-" and "_"'),
  role: z.enum(ROLES),
  days: z.number().positive().max(36_500).optional(),
  note: z.string().optional(),
});

/** Tokens are 256 random bits, so a plain hash is enough to make a stolen database useless for signing in. */
export class Tokens {
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  /** A name is never used twice, so that the audit log stays unambiguous. */
  async create(
    { name, role, days }: z.output<typeof tokenRequest>,
    now: Date,
  ): Promise<TokenRecord & { token: string }> {
    const token = `dm_${randomBytes(32).toString('base64url')}`;
    const [createdAt, expiresAt] = [
      now.toISOString(),
      days === undefined ? null : new Date(now.getTime() + days * DAY_MS).toISOString(),
    ];
    const insert = this.#db
      .insertInto('tokens')
      .values({ name, role, hash: sha256(token), created_at: createdAt, expires_at: expiresAt })
      .onConflict((conflict) => conflict.column('name').doNothing())
      .returning('name');
    if (name === FIRST_ADMIN || !(await insert.executeTakeFirst()))
      throw new InputError(`the name ${name} has been used for a token. Choose another`);
    return { name, role, createdAt, expiresAt, revokedAt: null, token };
  }

  callerOf(token: string, now: Date): Promise<Caller | undefined> {
    return this.#db
      .selectFrom('tokens')
      .select(['name', 'role'])
      .where('hash', '=', sha256(token))
      .where('revoked_at', 'is', null)
      .where((row) => row.or([row('expires_at', 'is', null), row('expires_at', '>', now.toISOString())]))
      .executeTakeFirst();
  }

  list(): Promise<TokenRecord[]> {
    return this.#db
      .selectFrom('tokens')
      .select(['name', 'role', 'created_at as createdAt', 'expires_at as expiresAt', 'revoked_at as revokedAt'])
      .orderBy('name')
      .execute();
  }

  /** Says whether there is such a token. */
  async revoke(name: string, now: Date): Promise<boolean> {
    const update = this.#db
      .updateTable('tokens')
      .set((row) => ({ revoked_at: row.fn.coalesce('revoked_at', row.val(now.toISOString())) }));
    return (await update.where('name', '=', name).returning('name').executeTakeFirst()) !== undefined;
  }
}
