import { type Kysely, sql } from 'kysely';
import type { Incident } from '../model/incident.ts';
import { targetOf } from '../model/instance.ts';
import type { Page, PageRequest } from '../model/page.ts';
import { sha256 } from '../text/stringify.ts';
import { pageOf, positionBelow } from './paging.ts';
import type { Tables } from './tables.ts';

export interface IncidentFilter {
  target?: string | undefined;
  state?: Incident['state'] | undefined;
}

const incidentOf = ({ body }: { body: string }): Incident => JSON.parse(body);

export async function putIncident(db: Kysely<Tables>, incident: Incident): Promise<void> {
  const { id, target: instance, state, resolvedAt = null } = incident;
  const likeness = sha256(JSON.stringify([incident.kind, incident.group, state, incident.tags, incident.causes]));
  const row = { state, likeness, resolved_at: resolvedAt, body: JSON.stringify(incident) };
  await db
    .insertInto('incidents')
    .values({ id, instance, target: targetOf(instance), ...row })
    .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
    .execute();
}

/** Reads incidents. They are written with what follows from them, by the store. */
export class Incidents {
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  async unresolved(): Promise<Incident[]> {
    const all = this.#db.selectFrom('incidents').select('body').where('resolved_at', 'is', null);
    return (await all.orderBy('position').execute()).map(incidentOf);
  }

  async unresolvedOf(instances: readonly string[]): Promise<Incident[]> {
    if (instances.length === 0) return [];
    const all = this.#db.selectFrom('incidents').select('body').where('resolved_at', 'is', null).orderBy('position');
    return (await all.where('instance', 'in', instances).execute()).map(incidentOf);
  }

  /**
   * An instance's unresolved incidents, with the oldest of each likeness among its siblings'; oldest first.
   * It steps through the index from one likeness to the next, so ten thousand accounts with one drift cost one row.
   */
  async around(instance: string): Promise<Incident[]> {
    const siblings = sql`incidents where target = ${targetOf(instance)} and resolved_at is null`;
    const { rows } = await sql<{ body: string }>`
      with recursive kinds (likeness) as (
        select min(likeness) from ${siblings}
        union all
        select (select min(likeness) from ${siblings} and likeness > kinds.likeness) from kinds where likeness is not null
      )
      select body from incidents where position in (
        select (select position from ${siblings} and likeness = kinds.likeness and instance <> ${instance} order by position limit 1) from kinds
        union all
        select position from incidents where instance = ${instance} and resolved_at is null
      ) order by position`.execute(this.#db);
    return rows.map(incidentOf);
  }

  async find(id: string): Promise<Incident | undefined> {
    const row = await this.#db.selectFrom('incidents').select('body').where('id', '=', id).executeTakeFirst();
    return row && incidentOf(row);
  }

  async list({ target, state }: IncidentFilter, page: PageRequest): Promise<Page<Incident>> {
    let query = this.#db
      .selectFrom('incidents')
      .select(['position', 'body'])
      .where('position', '<', positionBelow(page));
    if (target !== undefined) query = query.where('instance', '=', target);
    if (state !== undefined) query = query.where('state', '=', state);
    return pageOf(
      await query
        .orderBy('position', 'desc')
        .limit(page.limit + 1)
        .execute(),
      page,
      incidentOf,
    );
  }
}
