import type { Kysely } from 'kysely';
import type { Incident } from '../model/incident.ts';
import { targetOf } from '../model/instance.ts';
import type { Page, PageRequest } from '../model/page.ts';
import { pageOf, positionBelow } from './paging.ts';
import type { Tables } from './tables.ts';

export interface IncidentFilter {
  target?: string | undefined;
  state?: Incident['state'] | undefined;
}

const incidentOf = ({ body }: { body: string }): Incident => JSON.parse(body);

export async function putIncident(db: Kysely<Tables>, incident: Incident): Promise<void> {
  const { id, target: instance, state, resolvedAt = null } = incident;
  const row = { state, resolved_at: resolvedAt, body: JSON.stringify(incident) };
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

  /** The unresolved ones of a target's instances, or everyone's. */
  async unresolved(target?: string): Promise<Incident[]> {
    const all = this.#db.selectFrom('incidents').select('body').where('resolved_at', 'is', null).orderBy('position');
    return (await (target === undefined ? all : all.where('target', '=', target)).execute()).map(incidentOf);
  }

  async unresolvedOf(instances: readonly string[]): Promise<Incident[]> {
    if (instances.length === 0) return [];
    const all = this.#db.selectFrom('incidents').select('body').where('resolved_at', 'is', null).orderBy('position');
    const ofTargets = all.where('target', 'in', [...new Set(instances.map(targetOf))]);
    return (await ofTargets.where('instance', 'in', instances).execute()).map(incidentOf);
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
