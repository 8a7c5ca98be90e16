import { useSyncExternalStore } from 'react';
import { Callout, sentence } from './callout.tsx';
import { Icon } from './icon.tsx';

const SHOWN_MS = 6000;

let current: { text: string; isFailure: boolean } | undefined;
let timer: number | undefined;
let notify = () => {};

function show(next: typeof current): void {
  clearTimeout(timer);
  current = next;
  // A failure stays until it has been read.
  if (next && !next.isFailure) timer = window.setTimeout(() => show(undefined), SHOWN_MS);
  notify();
}

export const toast = (text: string): void => show({ text, isFailure: false });
export const toastFailure = ({ message }: Error): void => show({ text: sentence(message), isFailure: true });

function subscribe(listener: () => void) {
  notify = listener;
  return () => {
    notify = () => {};
  };
}

export function Toasts() {
  const shown = useSyncExternalStore(subscribe, () => current);
  const dismiss = (
    <button type="button" className="plain" aria-label="Dismiss" onClick={() => show(undefined)}>
      <Icon name="close" />
    </button>
  );
  return (
    <aside className="toasts" aria-label="Messages" aria-live="polite">
      {shown && <Callout tone={shown.isFailure ? 'danger' : 'neutral'} title={shown.text} actions={dismiss} />}
    </aside>
  );
}
