import type { ReactNode } from 'react';
import { useState } from 'react';
import { Link } from 'wouter';
import type { Overview } from '../../../../src/model/overview.ts';
import { route } from '../../api/client.ts';
import { Badge } from '../../parts/badge.tsx';
import { AddChannel, useChannels } from '../alerts/channels.tsx';

const HIDDEN = 'driftmend-first-steps-hidden';

interface Step {
  title: string;
  why: string;
  isDone: boolean;
  action: ReactNode;
}

/** Leads an admin through a new workspace, until it watches something and can tell someone. */
export function FirstSteps({ overview: { totals, groups } }: { overview: Overview }) {
  const [isHidden, setHidden] = useState(() => localStorage.getItem(HIDDEN) !== null);
  const channels = useChannels().data?.channels;
  const hasTarget = Object.values(totals).some((each) => each > 0);
  const waiting = groups.flatMap(({ instances }) => instances).find(({ state }) => state === 'unapproved');
  const steps: Step[] = [
    {
      title: 'Add what you depend on',
      why: 'A spec, a documentation page, an MCP server or a curl command.',
      isDone: hasTarget,
      action: (
        <Link className="button primary" href="/add">
          Add an API or an MCP server
        </Link>
      ),
    },
    {
      title: 'Approve its contract',
      why: 'That makes it the baseline, which every later check is compared with.',
      // A target that is unreachable now may well have a baseline.
      isDone: totals.trusted + totals.drifted > 0 || (totals.unreachable > 0 && totals.unapproved === 0),
      action: waiting && (
        <Link className="button primary" href={route`/targets/${waiting.id}`}>
          Review {waiting.id}
        </Link>
      ),
    },
    {
      title: 'Say where alerts go',
      why: 'Until then, a break shows only on this page.',
      isDone: Boolean(channels?.length),
      action: <AddChannel className="primary" />,
    },
  ];
  const next = steps.find(({ isDone }) => !isDone);
  if (!channels || !next || (isHidden && hasTarget)) return null;
  const hide = () => {
    localStorage.setItem(HIDDEN, 'yes');
    setHidden(true);
  };
  return (
    <section className="stack tight">
      <div className="toolbar">
        <h2 className="eyebrow">{hasTarget ? 'First steps' : 'Nothing is watched yet'}</h2>
        {hasTarget && (
          <button type="button" className="small" aria-label="Hide the first steps" onClick={hide}>
            Hide
          </button>
        )}
      </div>
      <ol className="card divided">
        {steps.map((step, index) => (
          <li key={step.title} className="toolbar padded" aria-current={step === next ? 'step' : undefined}>
            <div>
              <b>
                {index + 1}. {step.title}
              </b>
              {!step.isDone && <p className="quiet small">{step.why}</p>}
            </div>
            {step.isDone && <Badge tone="good" icon="ok" label="Done" />}
            {step === next && step.action}
          </li>
        ))}
      </ol>
    </section>
  );
}
