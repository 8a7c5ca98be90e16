import { getOrInsert, groupBy } from '../collections/maps.ts';
import { type Instance, tagsOf } from '../config/instance.ts';
import type { Config } from '../config/load.ts';
import { DAY_MS } from '../model/days.ts';
import { byCodeUnit, sortedUnion } from '../model/json.ts';
import {
  LISTED_STATES,
  type ListedState,
  NEAR_SUNSET_DAYS,
  type Overview,
  type OverviewRow,
  type StateCounts,
} from '../model/overview.ts';
import type { Standing } from '../store/checks.ts';
import type { Daemon } from './daemon.ts';
import type { Runtime } from './runtime.ts';

export interface OverviewRequest {
  /** Words that an instance's id or tags must all hold. */
  search?: string | undefined;
  state?: ListedState | undefined;
  tag?: string | undefined;
  /** With a target, the pages are of its instances; without, of targets. */
  target?: string | undefined;
  limit: number;
  /** An offset into the list. A key would be no more stable, as the order changes with every check. */
  cursor?: number | undefined;
}

interface Ranked {
  id: string;
  target: string;
  instance: Instance;
  state: ListedState;
  rank: number;
  sunsetAt: string | undefined;
}

const ROWS_IN_A_GROUP = 4;
const RECENT_CHECKS = 30;

/** What depends only on the config. It is cached, as it is slow to work out for thousands of instances. */
interface ConfigIndex {
  /** Every instance, ordered by id, ranked as if it were trusted. */
  asTrusted: Ranked[];
  tags: string[];
  unwatched: string[];
  /** The instances that had no check when last asked. Only these need asking about again. */
  unchecked: string[];
}

const indexes = new WeakMap<Config, ConfigIndex>();

function indexOf({ instances, unwatched }: Config): ConfigIndex {
  const watched = new Set(instances.map(({ target }) => target));
  return {
    asTrusted: instances
      .toSorted((a, b) => byCodeUnit(a.id, b.id))
      .map((instance) => ranked(instance, { state: 'trusted' }, '')),
    tags: sortedUnion(instances.flatMap(tagsOf)),
    unwatched: sortedUnion(unwatched.map(({ target }) => target)).filter((name) => !watched.has(name)),
    unchecked: instances.map(({ id }) => id),
  };
}

/** Every instance, in the order of their ids. */
async function rankAll({ config, store, storeFaults }: Runtime): Promise<{ index: ConfigIndex; all: Ranked[] }> {
  const index = getOrInsert(indexes, config, () => indexOf(config));
  index.unchecked = await store.checks.uncheckedOf(index.unchecked);
  const standings = new Map<string, Partial<Standing>>(index.unchecked.map((id) => [id, {}]));
  for (const [id, standing] of await store.checks.standings()) standings.set(id, standing);
  for (const id of storeFaults.checks.keys())
    standings.set(id, {
      ...standings.get(id),
      state: storeFaults.shownState(id, standings.get(id)?.state ?? 'trusted'),
    });
  const near = new Date(Date.now() + NEAR_SUNSET_DAYS * DAY_MS).toISOString();
  const all = index.asTrusted.map((asTrusted) => {
    const standing = standings.get(asTrusted.id);
    return standing ? ranked(asTrusted.instance, standing, near) : asTrusted;
  });
  return { index, all };
}

export const stateCountsOf = async (runtime: Runtime): Promise<StateCounts> =>
  countStates((await rankAll(runtime)).all);

function ranked(instance: Instance, standing: Partial<Standing>, near: string): Ranked {
  const { state = 'pending', breaking = 0, broken = 0 } = standing;
  const sunsetAt = standing.sunsetAt ?? undefined;
  // Within a state, the first of these that holds decides the rank.
  const concerns = [broken > 0, breaking > 0, sunsetAt !== undefined && sunsetAt < near, true];
  return {
    id: instance.id,
    target: instance.target,
    instance,
    state,
    sunsetAt,
    rank: LISTED_STATES.indexOf(state) * concerns.length + concerns.indexOf(true),
  };
}

function countStates(all: readonly Ranked[]): StateCounts {
  const counts = { drifted: 0, unreachable: 0, unapproved: 0, pending: 0, trusted: 0 };
  for (const { state } of all) counts[state] += 1;
  return counts;
}

/** The rows that a target shows in the list. If some of its instances need attention, the others are left out. */
function headOf(members: readonly Ranked[]): Ranked[] {
  const head = members.slice(0, ROWS_IN_A_GROUP);
  const troubled = head.filter(({ state }) => state !== 'trusted' && state !== 'pending');
  return troubled.length > 0 ? troubled : head;
}

function matcherOf({ search = '', state, tag, target }: OverviewRequest) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return ({ instance, target: own, state: current }: Ranked) =>
    (state ?? current) === current &&
    (target ?? own) === own &&
    (tag === undefined || tagsOf(instance).includes(tag)) &&
    words.every((word) => [instance.id, ...tagsOf(instance)].some((text) => text.toLowerCase().includes(word)));
}

/** Loads the history and incidents of these instances at once, and gives a function that makes a row from them. */
async function rowMaker(daemon: Daemon, ids: readonly string[]): Promise<(shown: Ranked) => OverviewRow> {
  const { checks, incidents } = daemon.runtime.store;
  const unresolved = await incidents.unresolvedOf(ids);
  const histories = await checks.recentOf(ids, RECENT_CHECKS);
  return ({ id: own, instance, state: current, sunsetAt }) => {
    const history = histories.get(own) ?? [];
    const [incident] = unresolved
      .filter(({ target, kind }) => target === own && (kind === 'unreachable') === (current === 'unreachable'))
      .map(({ id, kind, state, summary, openedAt }) => ({ id, kind, state, summary, openedAt }));
    const recent = history.map(({ checkedAt, since, times, state, counts, mappings }) => ({
      checkedAt,
      since,
      times,
      state,
      counts,
      mappings,
    }));
    return { ...daemon.statusOf(instance, history[0]), recent, incident, sunsetAt };
  };
}

/** Targets with their instances, those that need attention first. Only what is shown is read in full. */
export async function overviewOf(daemon: Daemon, request: OverviewRequest): Promise<Overview> {
  const { index, all } = await rankAll(daemon.runtime);
  const matching = all.filter(matcherOf(request)).sort((a, b) => a.rank - b.rank);
  const groups = groupBy(matching, (each) => each.target);
  const { cursor: start = 0, limit, target } = request;
  const end = start + limit;
  const page = (target === undefined ? groups.slice(start, end) : groups).map((members) => ({
    members,
    shown: target === undefined ? headOf(members) : members.slice(start, end),
  }));
  const rowOf = await rowMaker(
    daemon,
    page.flatMap(({ shown }) => shown.map(({ id }) => id)),
  );
  return {
    totals: countStates(all),
    tags: index.tags,
    unwatched: index.unwatched,
    matching: matching.length,
    groups: page.map(({ members, shown }) => ({
      target: members[0]?.target ?? '',
      size: members.length,
      states: countStates(members),
      instances: shown.map(rowOf),
    })),
    nextCursor: (target === undefined ? groups : matching).length > end ? `${end}` : undefined,
  };
}
