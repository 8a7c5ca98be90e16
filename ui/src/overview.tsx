import type { InstanceStatus } from '../../src/model/status.ts';
import { plural } from '../../src/text/visible.ts';
import { SignedOutError, useTargets } from './api.ts';
import { LinkedIncident } from './linked-incident.tsx';
import { SignIn } from './sign-in.tsx';
import { TargetCard } from './target-card.tsx';

const URGENCY = ['drifted', 'unreachable', 'unapproved', undefined, 'trusted'];

function byUrgency(a: InstanceStatus, b: InstanceStatus): number {
  const breaks = ({ lastCheck }: InstanceStatus) => Math.sign(lastCheck?.counts.breaking ?? 0);
  return URGENCY.indexOf(a.state) - URGENCY.indexOf(b.state) || breaks(b) - breaks(a);
}

function summaryOf(targets: readonly InstanceStatus[]): string {
  const tally = URGENCY.flatMap((state) => {
    const count = targets.filter((target) => target.state === state).length;
    return count > 0 ? `${count} ${state ?? 'being checked'}` : [];
  });
  return `${plural(targets.length, 'target')}: ${tally.join(', ')}`;
}

const linked = new URLSearchParams(location.search).get('incident');

export function Overview() {
  const { data: targets, error } = useTargets();
  if (error instanceof SignedOutError) return <SignIn />;
  return (
    <>
      {error && (
        <p role="alert" className="card breaking">
          The daemon does not answer, so what you see may be out of date.
        </p>
      )}
      {!targets && !error && <p>Loading…</p>}
      {targets?.length === 0 && (
        <p className="card">
          There are no targets yet. Add one with <code>driftmend add NAME URL</code>.
        </p>
      )}
      {targets && targets.length > 0 && (
        <>
          <output className="summary">{summaryOf(targets)}</output>
          {linked && <LinkedIncident id={linked} />}
          <ul className="targets">
            {targets.toSorted(byUrgency).map((target) => (
              <TargetCard key={target.id} target={target} />
            ))}
          </ul>
        </>
      )}
    </>
  );
}
