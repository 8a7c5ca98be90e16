import { useQueryClient } from '@tanstack/react-query';
import { hasCode } from '../api/client.ts';
import { useLiveUpdates } from '../api/live.ts';
import { useRead } from '../api/queries.ts';
import { type Session, SessionContext } from '../api/session.ts';
import { Callout } from '../parts/callout.tsx';
import { Loaded } from '../parts/loaded.tsx';
import { Toasts } from '../parts/toasts.tsx';
import { Header } from './header.tsx';
import { Routes } from './routes.tsx';
import { SignIn } from './sign-in.tsx';

const PEOPLE = ['viewer', 'approver', 'admin'];

function SignedIn({ session }: { session: Session }) {
  const isHeard = useLiveUpdates();
  const { configError, storeError, caller } = session;
  return (
    <SessionContext value={session}>
      <a className="skip" href="#content">
        Skip to the content
      </a>
      <Header caller={caller} isHeard={isHeard} />
      <main id="content" tabIndex={-1}>
        {!isHeard && (
          <Callout tone="warning" title="The daemon cannot be reached" isAlert>
            What you see may be out of date. This page keeps trying.
          </Callout>
        )}
        {storeError && (
          <Callout tone="danger" title="Checks cannot be stored" isAlert>
            {storeError}
          </Callout>
        )}
        {configError && (
          <Callout tone="warning" title="The workspace has an error, so its last good config is in use" isAlert>
            {configError}
          </Callout>
        )}
        <Routes />
      </main>
      <Toasts />
    </SessionContext>
  );
}

export function App() {
  const client = useQueryClient();
  const status = useRead<Session>('status');
  const { data: session, error } = status;
  if (
    hasCode(error, 'unauthorized') ||
    hasCode(error, 'too_many_attempts') ||
    (session && !PEOPLE.includes(session.caller.role))
  )
    return <SignIn onSignedIn={() => client.resetQueries()} />;
  if (session) return <SignedIn session={session} />;
  return (
    <main>
      <h1 className="unseen">driftmend</h1>
      <Loaded query={status}>{() => null}</Loaded>
    </main>
  );
}
