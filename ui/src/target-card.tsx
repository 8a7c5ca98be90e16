import { useState } from 'react';
import type { SeverityCounts } from '../../src/model/finding.ts';
import type { InstanceStatus } from '../../src/model/status.ts';
import { plural, visible } from '../../src/text/visible.ts';
import { useCheckNow } from './api.ts';
import { Findings } from './findings.tsx';

const MARKS = { drifted: '✖', unreachable: '?', unapproved: '○', trusted: '✔', checking: '…' };

function describeCounts({ breaking, warning, info }: SeverityCounts): string {
  const parts = [
    breaking > 0 && `${breaking} breaking`,
    warning > 0 && plural(warning, 'warning'),
    info > 0 && `${info} info`,
  ];
  return parts.filter(Boolean).join(', ');
}

function Time({ at }: { at: string }) {
  return <time dateTime={at}>{new Date(at).toLocaleString()}</time>;
}

export function TargetCard({ target }: { target: InstanceStatus }) {
  const { id, state = 'checking', source, lastCheck, nextCheckAt } = target;
  const [isOpen, setOpen] = useState(false);
  const checkNow = useCheckNow(id);
  // Drift without a finding is a mapping's.
  const counts = lastCheck && (describeCounts(lastCheck.counts) || (state === 'drifted' && 'a broken mapping'));
  return (
    <li className={`card target ${state}`} aria-label={id}>
      <header>
        <h2>{id}</h2>
        <span className="state">
          <span aria-hidden="true">{MARKS[state]}</span> {state}
        </span>
        <button type="button" disabled={checkNow.isPending} onClick={() => checkNow.mutate()}>
          {checkNow.isPending ? 'Checking…' : 'Check now'}
        </button>
      </header>
      <p className="quiet">
        {source.type} <code>{visible(source.address)}</code>
      </p>
      <p className="quiet">
        {lastCheck && (
          <>
            Checked <Time at={lastCheck.checkedAt} />.{' '}
          </>
        )}
        {nextCheckAt && (
          <>
            Next at <Time at={nextCheckAt} />.
          </>
        )}
      </p>
      {(checkNow.error ?? lastCheck?.error) && <p className="problem">{checkNow.error?.message ?? lastCheck?.error}</p>}
      {counts && (
        <details onToggle={(event) => setOpen(event.currentTarget.open)}>
          <summary>{counts}</summary>
          {isOpen && <Findings target={target} />}
        </details>
      )}
    </li>
  );
}
