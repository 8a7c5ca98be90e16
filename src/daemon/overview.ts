import { groupBy, remembered } from '../collections/maps.ts';
import type { Config, Instance } from '../config/load.ts';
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
import { type Runtime, tagsOf } from './runtime.ts';

export interface OverviewRequest {
  /** Words that an instance's id or tags must all hold. */
  search?: string | undefined;
  state?: ListedState | undefined;
  tag?: string | undefined;
  /** With a target, the pages are of its instances; without, of targets. */
  target?: string | undefined;
  limit: number;
  /** A position: the order changes with every check, so no key would hold still either. */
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

/** What takes long to work out for thousands of instances, and holds as long as the config does. */
interface Roster {
  /** By id, each as it ranks when all is well. */
  plain: Ranked[];
  tags: string[];
  unwatched: string[];
  /** It only shrinks. */
  unchecked: string[];
}

const rosters = new WeakMap<Config, Roster>();

function rosterOf({ instances, unwatched }: Config): Roster {
  const watched = new Set(instances.map(({ target }) => target));
  return {
    plain: instances
      .toSorted((a, b) => byCodeUnit(a.id, b.id))
      .map((instance) => ranked(instance, { state: 'trusted' }, '')),
    tags: sortedUnion(instances.flatMap(tagsOf)),
    unwatched: sortedUnion(unwatched.map(({ target }) => target)).filter((name) => !watched.has(name)),
    unchecked: instances.map(({ id }) => id),
  };
}

/** Every instance, in the order of their ids. */
async function rankAll({ config, store }: Runtime): Promise<{ roster: Roster; all: Ranked[] }> {
  const roster = remembered(rosters, config, () => rosterOf(config));
  roster.unchecked = await store.checks.uncheckedOf(roster.unchecked);
  const standings = new Map<string, Partial<Standing>>(roster.unchecked.map((id) => [id, {}]));
  for (const [id, standing] of await store.checks.standings()) standings.set(id, standing);
  const near = new Date(Date.now() + NEAR_SUNSET_DAYS * DAY_MS).toISOString();
  const all = roster.plain.map((plain) => {
    const standing = standings.get(plain.id);
    return standing ? ranked(plain.instance, standing, near) : plain;
  });
  return { roster, all };
}

export const stateCountsOf = async (runtime: Runtime): Promise<StateCounts> =>
  countStates((await rankAll(runtime)).all);

function ranked(instance: Instance, standing: Partial<Standing>, near: string): Ranked {
  const { state = 'pending', breaking = 0, broken = 0 } = standing;
  const sunsetAt = standing.sunsetAt ?? undefined;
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

/** Where some of a target's instances need attention, the quiet ones do not take up room. */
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

/** Reads what the rows of these instances take, and gives what makes each. */
async function rowMaker(daemon: Daemon, ids: readonly string[]): Promise<(shown: Ranked) => OverviewRow> {
  const { checks, incidents } = daemon.runtime.store;
  const [unresolved, histories] = [await incidents.unresolvedOf(ids), await checks.recentOf(ids, RECENT_CHECKS)];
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
  const { roster, all } = await rankAll(daemon.runtime);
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
    tags: roster.tags,
    unwatched: roster.unwatched,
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
