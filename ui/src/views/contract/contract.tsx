import type { Kind, SubjectSummary } from '../../../../src/model/contract.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { visible } from '../../../../src/text/visible.ts';
import { route } from '../../api/client.ts';
import { useFixed } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { Badge } from '../../parts/badge.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { matching, SearchBox, useFilters } from '../../parts/search.tsx';
import { Subject } from '../../parts/vendor-text.tsx';
import { count, counted, shortHash } from '../../parts/words.ts';
import { markOfSubject } from './marks.ts';
import { SaveTicks } from './save-ticks.tsx';
import { Tick, UsedMark } from './tick.tsx';
import { type InstanceUsage, isSame } from './ticks.ts';
import { Branch, FIRST_SHOWN } from './tree.tsx';
import { useTicks } from './use-ticks.ts';
import { useUsage } from './use-usage.ts';

function Legend({ usage: { narrowedBy } }: { usage: InstanceUsage }) {
  const { decides } = useRights();
  return (
    <p className="quiet small">
      {narrowedBy
        ? 'Changes count where they touch what is marked as used. The others drop to info.'
        : 'Every change counts, whether or not you use what it touches.'}
      {decides &&
        (narrowedBy
          ? ' Tick what is missing. A dash means that a part is used; a grey tick follows from your code, a mapping, a pattern or the tick above it.'
          : ' Tick the subjects or fields that you use, and only changes to those will.')}
    </p>
  );
}

export function Contract({ detail: { id, report, lastCheck } }: { detail: InstanceDetail }) {
  const [filter, change] = useFilters();
  const snapshot = filter('snapshot') ?? (report?.state === 'unapproved' ? report.snapshot : undefined) ?? 'baseline';
  const [base, version] = [route`targets/${id}/snapshots/${snapshot}`, report?.baseline?.hash];
  const query = useFixed<{ kind: Kind; subjects: SubjectSummary[] }>(`${base}/subjects`, version);
  // Usage is held against the baseline only. Searching code takes a while, so the tree does not wait for it.
  const isBaseline = snapshot === 'baseline';
  const usageQuery = useUsage(id, isBaseline && query.isSuccess, lastCheck?.checkedAt);
  const usage = isBaseline ? usageQuery.data : undefined;
  const { edits, usageOf, discard } = useTicks(id, usage);
  const matches = matching(filter('search'));
  return (
    <Loaded query={query}>
      {({ kind, subjects }) => {
        // A subject that was just unticked stays in view, so that the click can be taken back.
        const used = subjects.filter(
          ({ name }) => usageOf(name).all.length > 0 || edits.some(({ subject }) => subject === name),
        );
        const showsOnlyUsed = usage !== undefined && used.length > 0 && filter('used') !== undefined;
        const found = (showsOnlyUsed ? used : subjects).filter(({ name }) => matches(name));
        const rowOf = ({ name, deprecated }: SubjectSummary) => {
          const own = usage && usageOf(name);
          const mark = own && markOfSubject(own.all);
          return (
            <li key={name}>
              {own && (
                <Tick
                  label={`Use ${visible(name)}`}
                  mark={mark}
                  isOwn={isSame(own.ticks, {})}
                  onToggle={() => own.setTicks(isSame(own.ticks, {}) ? undefined : {})}
                />
              )}
              <Branch
                label={
                  <span className="leaf">
                    <Subject name={name} /> {deprecated && <Badge tone="warning" label="deprecated" />}
                    <UsedMark mark={mark} />
                  </span>
                }
                place={{ base, version, kind, subject: name, path: [], usage: own, showsOnlyUsed }}
                startsOpen={subjects.length === 1}
              />
            </li>
          );
        };
        return (
          <>
            <div className="toolbar">
              <h2>
                {isBaseline ? 'The baseline' : `Snapshot ${shortHash(snapshot)}`}{' '}
                <span className="quiet small">
                  {kind}, {counted(subjects.length, 'subject')}
                </span>
              </h2>
              {usage && used.length > 0 && (
                <fieldset className="chips">
                  <legend className="unseen">Which</legend>
                  <button type="button" aria-pressed={!showsOnlyUsed} onClick={() => change({ used: undefined })}>
                    All <b>{count(subjects.length)}</b>
                  </button>
                  <button type="button" aria-pressed={showsOnlyUsed} onClick={() => change({ used: 'yes' })}>
                    What you use <b>{count(used.length)}</b>
                  </button>
                </fieldset>
              )}
              <SearchBox label="Filter subjects" value={filter('search')} onChange={(search) => change({ search })} />
            </div>
            {isBaseline && <Loaded query={usageQuery}>{(loaded) => <Legend usage={loaded} />}</Loaded>}
            {found.length === 0 && <Empty icon="search" title="No subject matches" />}
            <Gradually items={found} first={FIRST_SHOWN}>
              {(shown) => (
                <ul className="card divided tree" hidden={shown.length === 0}>
                  {shown.map(rowOf)}
                </ul>
              )}
            </Gradually>
            {usage && edits.length > 0 && (
              <SaveTicks
                id={id}
                usage={usage}
                edits={edits}
                onSaved={() => usageQuery.refetch().then(discard)}
                onDiscard={discard}
              />
            )}
          </>
        );
      }}
    </Loaded>
  );
}
