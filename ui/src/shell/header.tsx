import { Link, useLocation } from 'wouter';
import type { Caller } from '../../../src/model/access.ts';
import type { Proposal } from '../../../src/model/mapping.ts';
import { BASE, call } from '../api/client.ts';
import { useRead } from '../api/queries.ts';
import { Icon } from '../parts/icon.tsx';
import { toastFailure } from '../parts/toasts.tsx';
import { ThemeSwitch } from './theme.tsx';

const SECTIONS = [
  ['/', 'Overview'],
  ['/repairs', 'Repairs'],
  ['/sunsets', 'Sunsets'],
  ['/incidents', 'Incidents'],
  ['/alerts', 'Alerts'],
  ['/audit', 'Audit log'],
  ['/tokens', 'Tokens'],
] as const;

const MOST_COUNTED = 99;

function OpenRepairs() {
  const { data } = useRead<{ proposals: Proposal[]; nextCursor?: string }>(
    `proposals?state=open&limit=${MOST_COUNTED}`,
  );
  return data?.proposals.length ? (
    <span className="count">
      {data.proposals.length}
      {data.nextCursor && '+'}
    </span>
  ) : null;
}

export function Brand() {
  return (
    <>
      <Icon name="pulse" /> driftmend
    </>
  );
}

export function Header({ caller, isHeard }: { caller: Caller; isHeard: boolean }) {
  const [path] = useLocation();
  const current = SECTIONS.findLast(([href]) => path.startsWith(href))?.[0];
  const signOut = () => void call('DELETE', 'session').then(() => location.assign(`${BASE}/`), toastFailure);
  return (
    <header className="top">
      <Link href="/" className="brand">
        <Brand />
      </Link>
      <nav aria-label="Sections">
        {SECTIONS.filter(([href]) => href !== '/tokens' || caller.role === 'admin').map(([href, label]) => (
          <Link key={href} href={href} aria-current={href === current ? 'page' : undefined}>
            {label} {href === '/repairs' && <OpenRepairs />}
          </Link>
        ))}
      </nav>
      <div className="account">
        <span className={isHeard ? 'live' : 'live lost'}>{isHeard ? 'Live' : 'Offline'}</span>
        <span className="who">
          {caller.name}
          {caller.name !== caller.role && ` (${caller.role})`}
        </span>
        <ThemeSwitch />
        <button type="button" className="plain" onClick={signOut} aria-label="Sign out" title="Sign out">
          <Icon name="exit" />
        </button>
      </div>
    </header>
  );
}
