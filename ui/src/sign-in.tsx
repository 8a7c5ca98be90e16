export function SignIn() {
  return (
    <form className="card sign-in" action="/" method="get">
      <h2>Sign in</h2>
      <p>
        Open the link that <code>driftmend serve</code> printed, or paste the token. It is <code>DRIFTMEND_TOKEN</code>,
        or else in <code>.driftmend/admin-token</code>.
      </p>
      {new URLSearchParams(location.search).has('refused') && (
        <p role="alert" className="breaking">
          That token was refused.
        </p>
      )}
      <label>
        Token <input name="token" type="password" autoComplete="current-password" required />
      </label>
      <button type="submit">Sign in</button>
    </form>
  );
}
