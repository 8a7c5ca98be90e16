import { Link, Redirect } from 'wouter';
import { INCIDENT_STATES, type Incident } from '../../../src/model/incident.ts';
import { route } from '../api/client.ts';
import { usePages, useRead } from '../api/queries.ts';
import { Badge, SEVERITY_LOOKS, STATE_LOOKS } from '../parts/badge.tsx';
import { Callout } from '../parts/callout.tsx';
import { Icon } from '../parts/icon.tsx';
import { Empty, Loaded, MorePages } from '../parts/loaded.tsx';
import { Page } from '../parts/page.tsx';
import { useFilters } from '../parts/search.tsx';
import { Table } from '../parts/table.tsx';
import { Exact, Relative } from '../parts/time.tsx';
import { Message } from '../parts/vendor-text.tsx';

const STATES = { open: 'Open', acknowledged: 'Acknowledged', resolved: 'Resolved' };

const ENDINGS: Record<NonNullable<Incident['resolution']>, string> = {
  reverted: 'The vendor took it back',
  approved: 'Approved',
  overridden: 'Overridden',
  repaired: 'Repaired',
  recovered: 'It answers again',
  removed: 'No longer watched',
};

function Progress({ incident: { state, resolution, resolvedAt, acknowledged } }: { incident: Incident }) {
  return (
    <>
      <Badge
        tone={state === 'open' ? 'danger' : state === 'resolved' ? 'good' : 'neutral'}
        icon={state === 'resolved' ? 'ok' : 'bell'}
        label={STATES[state]}
      />
      <p className="quiet small">
        {resolution && resolvedAt ? (
          <>
            {ENDINGS[resolution]}, <Relative at={resolvedAt} />
          </>
        ) : (
          acknowledged && `by ${acknowledged.by}`
        )}
      </p>
    </>
  );
}

export function Incidents() {
  const [filter, change] = useFilters();
  const [state, target] = ['state', 'target'].map(filter);
  const query = usePages<{ incidents: Incident[]; nextCursor?: string }>('incidents', { state, target });
  return (
    <Page title="Incidents" lead="Each confirmed drift and outage, newest first.">
      <fieldset className="chips">
        <legend className="unseen">State</legend>
        {[undefined, ...INCIDENT_STATES].map((each) => (
          <button key={each ?? ''} type="button" aria-pressed={each === state} onClick={() => change({ state: each })}>
            {each ? STATES[each] : 'All'}
          </button>
        ))}
        {target && (
          <button type="button" aria-pressed onClick={() => change({ target: undefined })}>
            Only {target} <Icon name="close" />
          </button>
        )}
      </fieldset>
      <Loaded query={query}>
        {({ pages }) =>
          pages[0]?.incidents.length ? (
            <Table
              label="Incidents"
              rows={pages.flatMap(({ incidents }) => incidents)}
              keyOf={({ id }) => id}
              columns={[
                ['Target', (incident) => <Link href={route`/incidents/${incident.id}`}>{incident.target}</Link>],
                [
                  'Kind',
                  ({ kind, severity }) => (
                    <Badge {...(kind === 'drift' ? SEVERITY_LOOKS[severity] : STATE_LOOKS.unreachable)} />
                  ),
                ],
                ['What', ({ summary }) => <Message text={summary} />, 'wide'],
                ['Opened', ({ openedAt }) => <Exact at={openedAt} />],
                ['State', (incident) => <Progress incident={incident} />],
              ]}
            />
          ) : (
            <Empty icon="ok" title={state ? `No incident is ${state}` : 'There has been no incident'} />
          )
        }
      </Loaded>
      <MorePages query={query} />
    </Page>
  );
}

/** Where an alert's link leads: to the target while the incident lasts, and afterwards to how it ended. */
export function LinkedIncident({ id }: { id: string }) {
  const query = useRead<Incident>(route`incidents/${id}`);
  return (
    <Page title="Incident" trail={[['/incidents', 'Incidents']]}>
      <Loaded query={query}>
        {({ target, resolution, resolvedAt, openedAt, summary, acknowledged }) =>
          resolution && resolvedAt ? (
            <>
              <Callout
                tone="good"
                title={`This incident of ${target} is resolved`}
                actions={
                  resolution !== 'removed' && (
                    <Link className="button" href={route`/targets/${target}`}>
                      See {target} now
                    </Link>
                  )
                }
              >
                <Message text={summary} />
              </Callout>
              <Table
                label="Its course"
                rows={[
                  { at: openedAt, what: 'Opened' },
                  ...(acknowledged
                    ? [
                        {
                          at: acknowledged.at,
                          what: `Acknowledged by ${acknowledged.by}${acknowledged.note ? `: ${acknowledged.note}` : ''}`,
                        },
                      ]
                    : []),
                  { at: resolvedAt, what: ENDINGS[resolution] },
                ]}
                columns={[
                  ['When', ({ at }) => <Exact at={at} />],
                  ['What', ({ what }) => what, 'wide'],
                ]}
              />
            </>
          ) : (
            <Redirect to={route`/targets/${target}`} replace />
          )
        }
      </Loaded>
    </Page>
  );
}
