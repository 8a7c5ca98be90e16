import type { UsageSource } from '../../../../src/model/usage.ts';
import { useRights } from '../../api/session.ts';
import { Badge } from '../../parts/badge.tsx';
import { placeText } from '../../parts/used-at.tsx';
import type { Mark } from './marks.ts';

const SOURCES: Record<UsageSource, string> = { code: 'in your code', uses: 'ticked', mappings: 'in a mapping' };
const MOST_SHOWN = 2;

/** Who says that something is used, and the first places where. It is only text, as it may be inside a `summary`. */
export function UsedMark({ mark }: { mark: Mark | undefined }) {
  const { sources = [], places = [] } = mark ?? {};
  return (
    <>
      {sources.map((source) => (
        <Badge key={source} tone="info" label={SOURCES[source]} />
      ))}
      {places.length > 0 && (
        <span className="small about">
          <span className="mono">{places.slice(0, MOST_SHOWN).map(placeText).join(', ')}</span>
          {places.length > MOST_SHOWN && ` and ${places.length - MOST_SHOWN} more`}
        </span>
      )}
    </>
  );
}

interface TickProps {
  label: string;
  mark: Mark | undefined;
  /** Whether `uses` names just this, so that the box can take it back. */
  isOwn: boolean;
  onToggle: () => void;
}

export function Tick({ label, mark, isOwn, onToggle }: TickProps) {
  const { decides } = useRights();
  const isChecked = isOwn || mark?.isWhole === true;
  return (
    decides && (
      <label className="tick">
        <input
          type="checkbox"
          aria-label={label}
          checked={isChecked}
          disabled={isChecked && !isOwn}
          ref={(box) => {
            if (box) box.indeterminate = mark !== undefined && !isChecked;
          }}
          onChange={onToggle}
        />
      </label>
    )
  );
}
