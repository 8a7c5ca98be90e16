import { Link } from 'wouter';
import type { Comparison as Answer } from '../../../../src/model/finding.ts';
import type { CheckRecord, InstanceDetail, SnapshotRecord } from '../../../../src/model/status.ts';
import { usageHeadline } from '../../../../src/text/usage-headline.ts';
import { route, withQuery } from '../../api/client.ts';
import { useFixed, usePages, useRead } from '../../api/queries.ts';
import { Badge, lookOf } from '../../parts/badge.tsx';
import { Field } from '../../parts/field.tsx';
import { Empty, Loaded, MorePages } from '../../parts/loaded.tsx';
import { useFilters } from '../../parts/search.tsx';
import { Table } from '../../parts/table.tsx';
import { Exact, exactTime } from '../../parts/time.tsx';
import { Message } from '../../parts/vendor-text.tsx';
import { count, counted, shortHash } from '../../parts/words.ts';
import { Findings } from './findings.tsx';
import { UsageNotes } from './usage-notes.tsx';

function outcomeOf({ counts, mappings, overridden, state }: CheckRecord): string {
  const found = Object.entries(counts).flatMap(([severity, number]) =>
    number > 0 ? `${count(number)} ${severity}` : [],
  );
  if (mappings.broken > 0) found.push(`${counted(mappings.broken, 'mapping')} broken`);
  if (overridden > 0) found.push(`${count(overridden)} overridden`);
  return found.join(', ') || (state === 'unapproved' ? 'Captured' : 'No changes');
}

export function History({ detail: { id } }: { detail: InstanceDetail }) {
  const query = usePages<{ checks: CheckRecord[]; nextCursor?: string }>(route`targets/${id}/history`);
  return (
    <Loaded query={query}>
      {({ pages }) => {
        const runs = pages.flatMap(({ checks }) => checks);
        if (runs.length === 0) return <Empty icon="clock" title="It has not been checked yet" />;
        const snapshotBefore = (run: CheckRecord) =>
          runs.slice(runs.indexOf(run) + 1).find(({ snapshot }) => snapshot)?.snapshot;
        const changeIn = (run: CheckRecord) => {
          const [from, to] = [snapshotBefore(run), run.snapshot];
          return (
            from &&
            to &&
            from !== to && <Link href={withQuery(route`/targets/${id}/compare`, { from, to })}>What changed</Link>
          );
        };
        return (
          <>
            <div className="toolbar">
              <h2>Checks</h2>
              <div className="actions">
                <Link href={withQuery('/incidents', { target: id })} className="button">
                  Its incidents
                </Link>
                <Link href={route`/targets/${id}/compare`} className="button">
                  Compare two snapshots
                </Link>
              </div>
            </div>
            <Table
              label="Checks"
              rows={runs}
              keyOf={({ since }) => since}
              columns={[
                ['State', (run) => <Badge {...lookOf(run)} />],
                ['Since', ({ since }) => <Exact at={since} />],
                ['Checks', ({ times }) => count(times)],
                [
                  'Found',
                  (run) => (run.state === 'unreachable' ? <Message text={run.error ?? ''} /> : outcomeOf(run)),
                  'wide',
                ],
                [
                  'Snapshot',
                  ({ snapshot }) =>
                    snapshot && (
                      <Link className="mono" href={withQuery(route`/targets/${id}/contract`, { snapshot })}>
                        {shortHash(snapshot)}
                      </Link>
                    ),
                ],
                ['Comparison', changeIn, 'act'],
              ]}
            />
            <MorePages query={query} />
          </>
        );
      }}
    </Loaded>
  );
}

function Between({ id, from, to, version }: { id: string; from: string; to: string; version: string | undefined }) {
  const query = useFixed<Answer>(withQuery(route`targets/${id}/compare`, { from, to }), version);
  return (
    <Loaded query={query}>
      {(comparison) => (
        <>
          <UsageNotes comparison={comparison} />
          {comparison.narrowedBy && <strong>{usageHeadline(comparison)?.headline}</strong>}
          <Findings comparison={comparison} sides={{ id, from, to, version }} />
        </>
      )}
    </Loaded>
  );
}

export function Comparison({ detail: { id, report } }: { detail: InstanceDetail }) {
  const [filter, change] = useFilters();
  const query = useRead<{ snapshots: SnapshotRecord[] }>(route`targets/${id}/snapshots`);
  return (
    <Loaded query={query}>
      {({ snapshots }) => {
        const choices = snapshots.map(({ hash, firstSeenAt }) => ({
          value: hash,
          label: `${shortHash(hash)}, first seen ${exactTime(firstSeenAt)}`,
        }));
        if (report?.state !== 'unapproved') choices.push({ value: 'baseline', label: 'The baseline' });
        const [newest, older] = choices;
        if (!newest || !older)
          return <Empty icon="clock" title="A comparison takes two snapshots, and there are fewer so far" />;
        const chosen = { from: filter('from') ?? older.value, to: filter('to') ?? newest.value };
        return (
          <>
            <div className="columns">
              {(['from', 'to'] as const).map((side) => (
                <Field key={side} label={side === 'from' ? 'From' : 'To'}>
                  {(ids) => (
                    <select
                      {...ids}
                      value={chosen[side]}
                      onChange={({ target }) => change({ ...chosen, [side]: target.value })}
                    >
                      {choices.map(({ value, label }) => (
                        <option key={value} value={value}>
                          {label}
                        </option>
                      ))}
                    </select>
                  )}
                </Field>
              ))}
            </div>
            <Between id={id} {...chosen} version={report?.baseline?.hash} />
          </>
        );
      }}
    </Loaded>
  );
}
