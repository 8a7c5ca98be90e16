import { groupBy } from '../../../src/collections/maps.ts';
import type { OverviewRow } from '../../../src/model/overview.ts';
import { lookOf } from './badge.tsx';
import { exactTime } from './time.tsx';

const BARS = 30;

/** The recent checks, oldest first. Each state has its own height or fill as well as its colour. */
export function Strip({ checks }: { checks: OverviewRow['recent'] }) {
  const shown = checks
    .flatMap((line) => Array.from({ length: Math.min(line.times, BARS) }, () => line))
    .slice(0, BARS)
    .toReversed();
  const tally = groupBy(shown, ({ state }) => state).map((alike) => `${alike.length} ${alike[0]?.state}`);
  return (
    <div className="strip">
      <span className="unseen">Recent checks: {tally.join(', ') || 'none'}</span>
      {Array.from({ length: BARS - shown.length }, (_, position) => (
        <i key={position} />
      ))}
      {shown.map((check, position) => {
        const { tone, label } = lookOf(check);
        const span = [...new Set([check.since, check.checkedAt])].map(exactTime).join(' to ');
        return <i key={position} className={tone} title={`${label}, ${span}`} />;
      })}
    </div>
  );
}
