import { DAY_MS } from '../../model/days.ts';
import { byCodeUnit, sortedUnion } from '../../model/json.ts';
import { groupBy } from '../../model/memo.ts';
import {
  LISTED_STATES,
  type ListedState,
  NEAR_SUNSET_DAYS,
  type Overview,
  type OverviewRow,
  type StateCounts,
} from '../../model/overview.ts';
import type { Standing } from '../../store/checks.ts';
import type { Instance } from '../config/load.ts';
import type { Daemon } from './index.ts';
import { tagsOf } from './runtime.ts';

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
  instance: Instance;
  state: ListedState;
  rank: number;
  sunsetAt: string | undefined;
}

const ROWS_IN_A_GROUP = 4;
const RECENT_CHECKS = 30;

function ranked(instance: Instance, standing: Standing | undefined, near: string): Ranked {
  const { state = 'pending', breaking = 0, broken = 0 } = standing ?? {};
  const sunsetAt = standing?.sunsetAt ?? undefined;
  const concerns = [broken > 0, breaking > 0, sunsetAt !== undefined && sunsetAt < near, true];
  return { instance, state, sunsetAt, rank: LISTED_STATES.indexOf(state) * concerns.length + concerns.indexOf(true) };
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
  return ({ instance, state: current }: Ranked) =>
    (state ?? current) === current &&
    (target ?? instance.target) === instance.target &&
    (tag === undefined || tagsOf(instance).includes(tag)) &&
    words.every((word) => [instance.id, ...tagsOf(instance)].some((text) => text.toLowerCase().includes(word)));
}

async function rowsOf(daemon: Daemon, shown: readonly Ranked[]): Promise<OverviewRow[]> {
  const { checks, incidents } = daemon.runtime.store;
  const unresolved = await incidents.unresolvedOf(shown.map(({ instance }) => instance.id));
  const rowOf = async ({ instance, state: current, sunsetAt }: Ranked): Promise<OverviewRow> => {
    const history = await checks.recent(instance.id, RECENT_CHECKS);
    const [incident] = unresolved
      .filter(({ target, kind }) => target === instance.id && (kind === 'unreachable') === (current === 'unreachable'))
      .map(({ id, kind, state, summary, openedAt }) => ({ id, kind, state, summary, openedAt }));
    const recent = history.map(({ checkedAt, state, counts, mappings }) => ({ checkedAt, state, counts, mappings }));
    return { ...daemon.statusOf(instance, history[0]), recent, incident, sunsetAt };
  };
  return Promise.all(shown.map(rowOf));
}

/** Targets with their instances, those that need attention first. Only what is shown is read in full. */
export async function overviewOf(daemon: Daemon, request: OverviewRequest): Promise<Overview> {
  const { store, config } = daemon.runtime;
  const standings = await store.checks.standings();
  const near = new Date(Date.now() + NEAR_SUNSET_DAYS * DAY_MS).toISOString();
  const all = config.instances.map((instance) => ranked(instance, standings.get(instance.id), near));
  const matching = all
    .filter(matcherOf(request))
    .sort((a, b) => a.rank - b.rank || byCodeUnit(a.instance.id, b.instance.id));
  const groups = groupBy(matching, ({ instance }) => instance.target);
  const { cursor: start = 0, limit, target } = request;
  const end = start + limit;
  const watched = new Set(config.instances.map((each) => each.target));
  const groupOf = async (members: Ranked[]) => ({
    target: members[0]?.instance.target ?? '',
    size: members.length,
    states: countStates(members),
    instances: await rowsOf(daemon, target === undefined ? headOf(members) : members.slice(start, end)),
  });
  return {
    totals: countStates(all),
    tags: sortedUnion(config.instances.flatMap(tagsOf)),
    unwatched: sortedUnion(config.unwatched.map((each) => each.target)).filter((name) => !watched.has(name)),
    matching: matching.length,
    groups: await Promise.all((target === undefined ? groups.slice(start, end) : groups).map(groupOf)),
    nextCursor: (target === undefined ? groups : matching).length > end ? `${end}` : undefined,
  };
}
