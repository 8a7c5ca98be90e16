import { Link } from 'wouter';
import { LISTED_STATES, type OverviewGroup, type OverviewRow } from '../../../../src/model/overview.ts';
import { visible } from '../../../../src/text/visible.ts';
import { route, withQuery } from '../../api/client.ts';
import { useRights } from '../../api/session.ts';
import { Badge, lookOf, STATE_LOOKS } from '../../parts/badge.tsx';
import { hasPassed, SunsetBadge } from '../../parts/countdown.tsx';
import { Icon } from '../../parts/icon.tsx';
import { useFilters } from '../../parts/search.tsx';
import { Strip } from '../../parts/strip.tsx';
import { NextCheck, Relative } from '../../parts/time.tsx';
import { Message } from '../../parts/vendor-text.tsx';
import { count, counted } from '../../parts/words.ts';

function Signals({ row: { lastCheck, incident, sunsetAt } }: { row: OverviewRow }) {
  const { breaking = 0, warning = 0, info = 0 } = lastCheck?.counts ?? {};
  const { overridden = 0 } = lastCheck ?? {};
  const { broken = 0, repairable = 0 } = lastCheck?.mappings ?? {};
  return (
    <div className="badges">
      {breaking > 0 && <Badge tone="danger" label={`${count(breaking)} breaking`} />}
      {warning > 0 && <Badge tone="warning" label={counted(warning, 'warning')} />}
      {broken > 0 && <Badge tone="danger" label={`${counted(broken, 'mapping')} broken`} />}
      {repairable > 0 && <Badge tone="good" icon="wrench" label="Repair ready" />}
      {info > 0 && breaking + warning === 0 && <Badge tone="neutral" label={`${count(info)} info`} />}
      {overridden > 0 && <Badge tone="warning" icon="clock" label={`${count(overridden)} overridden`} />}
      {sunsetAt && <SunsetBadge at={sunsetAt} />}
      {incident?.state === 'acknowledged' && <Badge tone="neutral" label="Acknowledged" />}
    </div>
  );
}

function Row({ row }: { row: OverviewRow }) {
  const { id, source, lastCheck, nextCheckAt, incident, recent, tags } = row;
  const { tone, icon, label } = lookOf(lastCheck, hasPassed(row.sunsetAt));
  const words =
    row.state === 'unapproved'
      ? 'Approve what it serves now, and changes are reported from then on.'
      : (lastCheck?.error ?? incident?.summary);
  return (
    <div className={`row ${tone}`}>
      <Icon name={icon} />
      <div className="name">
        <Link href={route`/targets/${id}`}>{id}</Link>
        <p className="quiet small clipped" title={visible(source.address)}>
          <b className="toned">{label}</b> · {[source.type, ...tags].join(' · ')}
        </p>
      </div>
      <div className="news">
        <Signals row={row} />
        {words && row.state !== 'trusted' && (
          <p className="small clipped">
            <Message text={words} />
          </p>
        )}
      </div>
      <div className="pace">
        <Strip checks={recent} />
        <p className="quiet small">
          <span>
            {lastCheck && (
              <>
                Checked <Relative at={lastCheck.checkedAt} />
              </>
            )}
          </span>
          <span>{nextCheckAt && <NextCheck at={nextCheckAt} />}</span>
        </p>
      </div>
    </div>
  );
}

export function Group({ group: { target, size, states, instances } }: { group: OverviewGroup }) {
  const [filter] = useFilters();
  const { isAdmin } = useRights();
  const [only] = instances;
  if (size === 1 && only?.id === target)
    return (
      <li aria-label={target}>
        <Row row={only} />
      </li>
    );
  const tally = LISTED_STATES.filter((state) => states[state] > 0).map(
    (state) => `${count(states[state])} ${STATE_LOOKS[state].label.toLowerCase()}`,
  );
  const [state, tag, search] = ['state', 'tag', 'search'].map(filter);
  return (
    <li className="family">
      <div className="family-head">
        <h3>{target}</h3>
        <span className="quiet small">{tally.join(' · ')}</span>
        <span className="actions small">
          {size > instances.length && !filter('target') && (
            <Link href={withQuery('/', { target, state, tag, search })}>Show all {count(size)}</Link>
          )}
          {isAdmin && <Link href={route`/targets/${target}/add-account`}>Add account</Link>}
        </span>
      </div>
      <ul>
        {instances.map((row) => (
          <li key={row.id} aria-label={row.id}>
            <Row row={row} />
          </li>
        ))}
      </ul>
    </li>
  );
}
