import type { ReactNode } from 'react';
import type { Severity } from '../../../src/model/finding.ts';
import type { ListedState } from '../../../src/model/overview.ts';
import type { CheckRecord } from '../../../src/model/status.ts';
import { Icon, type IconName } from './icon.tsx';

export type Tone = 'danger' | 'warning' | 'good' | 'info' | 'lost' | 'neutral';

/** Each look has a shape and a word of its own, so colour is never the only signal. */
export interface Look {
  tone: Tone;
  icon: IconName;
  label: string;
}

export const STATE_LOOKS: Record<ListedState, Look> = {
  drifted: { tone: 'danger', icon: 'stop', label: 'Drifted' },
  unreachable: { tone: 'lost', icon: 'cut', label: 'Unreachable' },
  unapproved: { tone: 'info', icon: 'question', label: 'No baseline' },
  pending: { tone: 'neutral', icon: 'clock', label: 'Not checked yet' },
  trusted: { tone: 'good', icon: 'ok', label: 'Trusted' },
};

export const SEVERITY_LOOKS: Record<Severity, Look> = {
  breaking: { tone: 'danger', icon: 'stop', label: 'Breaking' },
  warning: { tone: 'warning', icon: 'warning', label: 'Warning' },
  info: { tone: 'info', icon: 'info', label: 'Info' },
};

/** Drift that breaks nothing looks less alarming than drift that does. What is past its sunset is not green. */
export function lookOf(
  check: Pick<CheckRecord, 'state' | 'counts' | 'mappings'> | undefined,
  isPastSunset = false,
): Look {
  if (isPastSunset && check?.state === 'trusted') return { tone: 'warning', icon: 'sunset', label: 'Past its sunset' };
  const isMild = check?.state === 'drifted' && check.counts.breaking + check.mappings.broken === 0;
  return isMild ? { ...SEVERITY_LOOKS.warning, label: 'Drifted' } : STATE_LOOKS[check?.state ?? 'pending'];
}

export function Badge({ tone, icon, label }: { tone: Tone; icon?: IconName; label: ReactNode }) {
  return (
    <span className={`badge ${tone}`}>
      {icon && <Icon name={icon} />}
      {label}
    </span>
  );
}
