import { Link, Redirect } from 'wouter';
import { targetOf } from '../../../../src/model/instance.ts';
import type { Overview } from '../../../../src/model/overview.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { visible } from '../../../../src/text/visible.ts';
import { hasCode, route, withQuery } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { Badge, lookOf } from '../../parts/badge.tsx';
import { isOverdue } from '../../parts/countdown.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { Page } from '../../parts/page.tsx';
import { Strip } from '../../parts/strip.tsx';
import { NextCheck, Relative } from '../../parts/time.tsx';
import { count } from '../../parts/words.ts';
import { Contract } from '../contract/contract.tsx';
import { Mapping } from '../mapping/mapping.tsx';
import { Timeline } from '../sunsets/timeline.tsx';
import { Changes } from './changes.tsx';
import { CheckNow } from './decisions.tsx';
import { Gateway } from './gateway.tsx';
import { Comparison, History } from './history.tsx';
import { Mappings } from './mappings.tsx';
import { UsageNotes } from './usage-notes.tsx';
import { Verdict } from './verdict.tsx';

function Facts({ detail: { source, report, lastCheck, nextCheckAt, history, tags } }: { detail: InstanceDetail }) {
  const { baseline } = report ?? {};
  return (
    <div className="facts">
      <dl>
        <div>
          <dt>Source</dt>
          <dd className="clipped" title={visible(source.address)}>
            {[source.type, ...tags].join(' · ')} · <span className="mono">{visible(source.address)}</span>
          </dd>
        </div>
        {baseline && (
          <div>
            <dt>Baseline</dt>
            <dd className="clipped" title={baseline.note}>
              by {baseline.by}, <Relative at={baseline.at} />
              {baseline.from !== report?.id && `, from ${baseline.from}`}
            </dd>
          </div>
        )}
        {lastCheck && (
          <div>
            <dt>Checked</dt>
            <dd>
              <Relative at={lastCheck.checkedAt} />
              {nextCheckAt && (
                <>
                  , <NextCheck at={nextCheckAt} />
                </>
              )}
            </dd>
          </div>
        )}
      </dl>
      <Strip checks={history} />
    </div>
  );
}

function Tabs({ detail: { id, report, gateway, mappings }, tab }: { detail: InstanceDetail; tab: string }) {
  const tabs = [
    ['', 'Changes', report?.findings.length],
    ['mappings', 'Mappings', mappings.length],
    ['sunsets', 'Sunsets', report?.notices.filter(({ used }) => used).length || report?.notices.length],
    ['contract', 'Contract'],
    ['history', 'History'],
    ...(gateway ? [['gateway', 'Gateway'] as const] : []),
  ] as const;
  return (
    <nav className="tabs" aria-label="Views of this target">
      {tabs.map(([name, label, number = 0]) => (
        <Link
          key={name}
          href={route`/targets/${id}` + (name && `/${name}`)}
          aria-current={name === (tab === 'compare' ? 'history' : tab) ? 'page' : undefined}
        >
          {label} {number > 0 && <span className="count">{count(number)}</span>}
        </Link>
      ))}
    </nav>
  );
}

function Tab({ detail, tab, name }: { detail: InstanceDetail; tab: string; name: string | undefined }) {
  if (tab === '') return <Changes detail={detail} />;
  if (tab === 'mappings')
    return name ? <Mapping key={name} detail={detail} name={name} /> : <Mappings detail={detail} />;
  if (tab === 'gateway' && detail.gateway) return <Gateway id={detail.id} mode={detail.gateway} />;
  if (tab === 'contract') return <Contract detail={detail} />;
  if (tab === 'history') return <History detail={detail} />;
  if (tab === 'compare') return <Comparison detail={detail} />;
  if (tab !== 'sunsets') return <Empty icon="question" title="There is no such page" />;
  return <Timeline of={detail.id} />;
}

export function Target({ id, tab = '', name }: { id: string; tab: string | undefined; name: string | undefined }) {
  const query = useRead<InstanceDetail>(route`targets/${id}`);
  const { isAdmin, decides } = useRights();
  const target = targetOf(id);
  // A target may be watched only through its accounts.
  const family = useRead<Overview>(withQuery('overview', { target: id, limit: 1 }), {
    enabled: hasCode(query.error, 'not_found'),
  });
  const actions = query.isSuccess && (
    <>
      {isAdmin && (
        <>
          <Link
            className="button"
            href={id.includes('+') ? route`/targets/${id}/edit` : route`/targets/${id}/add-account`}
          >
            {id.includes('+') ? 'Edit account' : 'Add account'}
          </Link>
          <Link className="button" href={route`/targets/${target}/edit`}>
            Edit{target !== id && ` ${target}`}
          </Link>
        </>
      )}
      {decides && name && <CheckNow id={id} />}
    </>
  );
  if (query.isError && family.data?.groups.length) return <Redirect to={withQuery('/', { target: id })} replace />;
  const trail: [string, string][] = [['/', 'Overview']];
  if (target !== id) trail.push([withQuery('/', { target }), target]);
  return (
    <Page
      title={id}
      heading={
        <>
          {id} {query.data && <Badge {...lookOf(query.data.lastCheck, query.data.report?.notices.some(isOverdue))} />}
        </>
      }
      trail={trail}
      actions={actions}
    >
      <Loaded query={query}>
        {(detail) => (
          <>
            <Facts detail={detail} />
            {!name && <Verdict detail={detail} />}
            {!name && detail.report && tab !== 'compare' && <UsageNotes comparison={detail.report} />}
            <Tabs detail={detail} tab={tab} />
            <Tab detail={detail} tab={tab} name={name} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
