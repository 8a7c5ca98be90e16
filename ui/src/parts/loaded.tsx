import type { ReactNode } from 'react';
import { hasCode } from '../api/client.ts';
import { Failure } from './callout.tsx';
import { Icon, type IconName } from './icon.tsx';

interface Query<T> {
  data: T | undefined;
  error: Error | null;
  refetch: () => Promise<unknown>;
}

export function Loading() {
  return <output className="loading">Loading…</output>;
}

/** What was loaded stays in view while the daemon is away; the shell says that it may be out of date. */
export function Loaded<T>({
  query: { data, error, refetch },
  children,
}: {
  query: Query<T>;
  children: (data: T) => ReactNode;
}) {
  if (data !== undefined && (!error || hasCode(error, 'no_answer'))) return children(data);
  if (!error) return <Loading />;
  const retry = (
    <button type="button" onClick={() => void refetch()}>
      Try again
    </button>
  );
  return <Failure error={error} actions={retry} />;
}

export function Empty({ icon, title, children }: { icon: IconName; title: string; children?: ReactNode }) {
  return (
    <div className="card empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <div className="quiet">{children}</div>}
    </div>
  );
}

export function MorePages({ query }: { query: { hasNextPage: boolean; fetchNextPage: () => Promise<unknown> } }) {
  return (
    query.hasNextPage && (
      <button type="button" className="more" onClick={() => void query.fetchNextPage()}>
        Show more
      </button>
    )
  );
}
