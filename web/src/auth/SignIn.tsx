import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { TextField } from '../form/Field';
import { useStore } from '../store';
import { Notice } from '../ui/Notice';
import { session, signInWithPassword, signInWithProvider } from './session';

export function SignIn() {
  const { methods, problem, required } = useStore(session);
  const [user, setUser] = useState('');
  const [password, setPassword] = useState('');
  const attempt = useMutation({ mutationFn: (signIn: () => Promise<unknown>) => signIn(), gcTime: 0 });
  const failure = attempt.error?.message ?? problem;

  return (
    <form
      className="card sign-in"
      onSubmit={(event) => {
        event.preventDefault();
        attempt.mutate(() => signInWithPassword(user, password));
      }}
    >
      <h1>Sign in</h1>
      <p className="muted">
        {required ? 'This stack needs to know who you are.' : 'The daemon behind this page asks for credentials.'}
      </p>
      {failure && (
        <Notice tone="bad" title="Not signed in">
          {failure}
        </Notice>
      )}
      {methods.basic && (
        <>
          <TextField label="User" value={user} onChange={setUser} required autoFocus autoComplete="username" />
          <TextField
            label="Password"
            value={password}
            onChange={setPassword}
            required
            type="password"
            autoComplete="current-password"
          />
          <button className="primary" disabled={attempt.isPending}>
            Sign in
          </button>
        </>
      )}
      {methods.oidc && (
        <button
          type="button"
          className={methods.basic ? '' : 'primary'}
          autoFocus={!methods.basic}
          onClick={() => attempt.mutate(signInWithProvider)}
        >
          Continue with {new URL(methods.oidc.issuer).host}
        </button>
      )}
      {!methods.basic && !methods.oidc && (
        <Notice tone="warn" title="There is no way to sign in">
          The daemon wants a token. Give the gateway the same AUTH_OIDC_ISSUER.
        </Notice>
      )}
    </form>
  );
}
