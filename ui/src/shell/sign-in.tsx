import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { BASE, call, hasCode } from '../api/client.ts';
import { Failure } from '../parts/callout.tsx';
import { Field } from '../parts/field.tsx';
import { Brand } from './header.tsx';

const REFUSED = new Error('That token was refused.');
const FIT_FOR_A_HEADER = /^[\x20-\x7e]+$/;

/** It stands in for any view, so a link from an alert still leads where it should. */
export function SignIn({ onSignedIn }: { onSignedIn: () => Promise<void> }) {
  const [token, setToken] = useState('');
  const signIn = useMutation({
    mutationFn: () =>
      FIT_FOR_A_HEADER.test(token) ? call('POST', 'session', undefined, token.trim()) : Promise.reject(REFUSED),
    onSuccess: () => {
      if (location.search === '?refused') history.replaceState(null, '', `${BASE}/`);
      return onSignedIn();
    },
  });
  const wasRefused = hasCode(signIn.error, 'unauthorized') || (signIn.isIdle && location.search === '?refused');
  return (
    <main className="door">
      <title>Sign in · driftmend</title>
      <p className="brand">
        <Brand />
      </p>
      <form
        className="card padded stack"
        onSubmit={(event) => {
          event.preventDefault();
          signIn.mutate();
        }}
      >
        <h1>Sign in</h1>
        <p className="quiet">
          Open the link that <code>driftmend serve</code> printed, or paste a token. The first admin's is{' '}
          <code>DRIFTMEND_TOKEN</code>, or else in <code>.driftmend/admin-token</code>.
        </p>
        <Field label="Token">
          {(ids) => (
            <input
              {...ids}
              type="password"
              autoComplete="current-password"
              required
              value={token}
              onChange={({ target }) => setToken(target.value)}
            />
          )}
        </Field>
        <Failure error={wasRefused ? REFUSED : signIn.error} />
        <button type="submit" className="primary">
          Sign in
        </button>
      </form>
    </main>
  );
}
