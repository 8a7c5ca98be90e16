import { Link } from 'wouter';
import {
  type Overview as Answer,
  LISTED_STATES,
  NEAR_SUNSET_DAYS,
  type OverviewGroup,
  type StateCounts,
} from '../../../../src/model/overview.ts';
import { route, withQuery } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { STATE_LOOKS } from '../../parts/badge.tsx';
import { daysUntil, hasPassed } from '../../parts/countdown.tsx';
import { Icon } from '../../parts/icon.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { Page } from '../../parts/page.tsx';
import { SearchBox, useFilters, useSettled } from '../../parts/search.tsx';
import { count } from '../../parts/words.ts';
import { FirstSteps } from './first-steps.tsx';
import { Group } from './group.tsx';

const PAGE_SIZE = 25;
const TYPING_MS = 150;

const sum = (counts: StateCounts) => Object.values(counts).reduce((total, each) => total + each, 0);
const troubled = ({ drifted, unreachable, unapproved }: StateCounts) => drifted + unreachable + unapproved;

function headlineOf(totals: StateCounts | undefined): string {
  if (!totals || sum(totals) === 0) return 'Overview';
  const [all, needy] = [sum(totals), troubled(totals)];
  if (needy > 0) return `${count(needy)} of ${count(all)} need${needy === 1 ? 's' : ''} attention`;
  return totals.pending > 0 ? 'The first checks are under way' : 'Everything is as you approved it';
}

function Filters({ overview: { totals, tags } }: { overview: Answer }) {
  const [filter, change] = useFilters();
  const narrow = (changes: Record<string, string | undefined>) => change({ ...changes, cursor: undefined });
  const [state, target] = [filter('state'), filter('target')];
  return (
    <div className="toolbar">
      <fieldset className="chips">
        <legend className="unseen">State</legend>
        <button type="button" aria-pressed={!state} onClick={() => narrow({ state: undefined })}>
          All <b>{count(sum(totals))}</b>
        </button>
        {LISTED_STATES.filter((each) => totals[each] > 0 || each === state).map((each) => (
          <button
            key={each}
            type="button"
            className={STATE_LOOKS[each].tone}
            aria-pressed={each === state}
            onClick={() => narrow({ state: each === state ? undefined : each })}
          >
            <Icon name={STATE_LOOKS[each].icon} /> {STATE_LOOKS[each].label} <b>{count(totals[each])}</b>
          </button>
        ))}
        {target && (
          <button type="button" aria-pressed onClick={() => narrow({ target: undefined })}>
            Only {target} <Icon name="close" />
          </button>
        )}
      </fieldset>
      <div className="actions">
        {tags.length > 0 && (
          <select
            aria-label="Tag"
            value={filter('tag') ?? ''}
            onChange={(event) => narrow({ tag: event.target.value })}
          >
            <option value="">Any tag</option>
            {tags.map((tag) => (
              <option key={tag}>{tag}</option>
            ))}
          </select>
        )}
        <SearchBox label="Search targets" value={filter('search')} onChange={(search) => narrow({ search })} />
      </div>
    </div>
  );
}

function Pager({ nextCursor }: Pick<Answer, 'nextCursor'>) {
  const [filter, change] = useFilters();
  const start = Number(filter('cursor') ?? 0);
  const go = (cursor: string | undefined) => {
    change({ cursor }, false);
    scrollTo(0, 0);
  };
  return (
    (start > 0 || nextCursor) && (
      <nav className="actions centred" aria-label="Pages">
        <button
          type="button"
          disabled={start === 0}
          onClick={() => go(start > PAGE_SIZE ? `${start - PAGE_SIZE}` : undefined)}
        >
          Previous
        </button>
        <span className="quiet">Page {count(Math.floor(start / PAGE_SIZE) + 1)}</span>
        <button type="button" disabled={!nextCursor} onClick={() => go(nextCursor)}>
          Next
        </button>
      </nav>
    )
  );
}

const SECTIONS = ['Needs attention', 'A sunset has passed', 'A sunset is near', 'Quiet'] as const;

function sectionOf({ states, instances }: OverviewGroup): (typeof SECTIONS)[number] {
  if (troubled(states) > 0) return 'Needs attention';
  if (instances.some(({ sunsetAt }) => hasPassed(sunsetAt))) return 'A sunset has passed';
  return instances.some(({ sunsetAt }) => sunsetAt && daysUntil(sunsetAt) <= NEAR_SUNSET_DAYS)
    ? 'A sunset is near'
    : 'Quiet';
}

function Board({ overview }: { overview: Answer }) {
  const sections = SECTIONS.map(
    (title) => [title, overview.groups.filter((group) => sectionOf(group) === title)] as const,
  );
  return (
    <>
      <Filters overview={overview} />
      {overview.groups.length === 0 && (
        <Empty icon="search" title="Nothing matches">
          <Link href="/">Clear the filters</Link>
        </Empty>
      )}
      {sections.map(
        ([title, groups]) =>
          groups.length > 0 && (
            <section key={title} className="stack tight">
              <h2 className="eyebrow">{title}</h2>
              <ul className="card board">
                {groups.map((group) => (
                  <Group key={group.target} group={group} />
                ))}
              </ul>
            </section>
          ),
      )}
      <Pager nextCursor={overview.nextCursor} />
    </>
  );
}

function Unwatched({ targets }: { targets: string[] }) {
  const { isAdmin } = useRights();
  return (
    targets.length > 0 && (
      <section className="stack tight">
        <h2 className="eyebrow">Without an account, or set not to be watched</h2>
        <ul className="card divided">
          {targets.map((target) => (
            <li key={target} className="toolbar padded">
              <b>{target}</b>
              {isAdmin && (
                <span className="actions">
                  <Link className="button" href={route`/targets/${target}/add-account`}>
                    Add account
                  </Link>
                  <Link className="button" href={route`/targets/${target}/edit`}>
                    Edit
                  </Link>
                </span>
              )}
            </li>
          ))}
        </ul>
      </section>
    )
  );
}

export function Overview() {
  const { isAdmin } = useRights();
  const [filter] = useFilters();
  const search = useSettled(filter('search'), TYPING_MS);
  const [state, tag, target, cursor] = ['state', 'tag', 'target', 'cursor'].map(filter);
  const query = useRead<Answer>(withQuery('overview', { search, state, tag, target, cursor, limit: PAGE_SIZE }), {
    keepsPrevious: true,
  });
  const totals = query.data?.totals;
  const add = isAdmin && (
    <Link href="/add" className="button">
      <Icon name="plus" /> Add target
    </Link>
  );
  return (
    <Page
      title={totals && troubled(totals) > 0 ? `(${troubled(totals)}) Overview` : 'Overview'}
      heading={headlineOf(totals)}
      actions={add}
    >
      {isAdmin && query.data && !(search ?? state ?? tag ?? target ?? cursor) && <FirstSteps overview={query.data} />}
      <Loaded query={query}>
        {(overview) =>
          sum(overview.totals) > 0 ? (
            <Board overview={overview} />
          ) : (
            !isAdmin && (
              <Empty icon="pulse" title="Nothing is watched yet">
                An admin can add an API or an MCP server here, or run <code>driftmend add NAME URL</code>.
              </Empty>
            )
          )
        }
      </Loaded>
      <Unwatched targets={query.data?.unwatched ?? []} />
    </Page>
  );
}
