import type { ReactNode } from 'react';
import type { Tone } from './badge.tsx';
import { Icon, type IconName } from './icon.tsx';

const ICONS: Record<Tone, IconName> = {
  danger: 'stop',
  warning: 'warning',
  good: 'ok',
  info: 'info',
  lost: 'cut',
  neutral: 'info',
};

interface CalloutProps {
  tone: Tone;
  title: ReactNode;
  icon?: IconName;
  actions?: ReactNode;
  isAlert?: boolean;
  children?: ReactNode;
}

export function Callout({ tone, title, icon = ICONS[tone], actions, isAlert, children }: CalloutProps) {
  return (
    <div className={`callout ${tone}`} role={isAlert ? 'alert' : undefined}>
      <Icon name={icon} />
      <div className="said">
        <strong>{title}</strong>
        {children && <div>{children}</div>}
      </div>
      {actions && <div className="actions">{actions}</div>}
    </div>
  );
}

/** A message may also start with a name, which keeps its case. */
const OPENING =
  /^(?:it|its|the|there|this|that|these|they|an?|no|none|with|cannot|only|probe|step|both|several|some|nothing|on|in)(?= )/;

export const sentence = (text: string): string =>
  text.replace(OPENING, (word) => word.charAt(0).toUpperCase() + word.slice(1));

export function Failure({ error, actions }: { error: Error | null | undefined; actions?: ReactNode }) {
  return error ? <Callout tone="danger" title={sentence(error.message)} actions={actions} isAlert /> : null;
}
