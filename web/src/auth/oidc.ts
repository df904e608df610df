import { type User, UserManager, WebStorageStateStore } from 'oidc-client-ts';
import { base, navigate } from '../router';

export interface OidcSettings {
  issuer: string;
  client_id: string;
  scope: string;
}

export type Oidc = ReturnType<typeof connect>;

const callbackPath = `${base}signed-in`;

const nameOf = ({ profile }: User) => profile.preferred_username ?? profile.name ?? profile.email ?? profile.sub;

/** The authorization code flow with PKCE, as a public client. */
export function connect(settings: OidcSettings) {
  const store = new WebStorageStateStore({ store: sessionStorage });
  const manager = new UserManager({
    authority: settings.issuer,
    client_id: settings.client_id,
    scope: settings.scope,
    redirect_uri: location.origin + callbackPath,
    stateStore: store,
    userStore: store,
    automaticSilentRenew: false, // without a refresh token it would open a frame, which the policy forbids
    requestTimeoutInSeconds: 15,
  });

  // A refresh token may be good for one use, so requests share a renewal.
  let renewal: Promise<User | null> | undefined;
  async function current(): Promise<User | null> {
    const user = await manager.getUser();
    if (!user?.refresh_token || (user.expires_in ?? Infinity) > 10) return user;
    renewal ??= manager
      .signinSilent()
      .catch(() => user) // the gateway's 401 will end the session if the token has run out
      .finally(() => (renewal = undefined));
    return renewal;
  }

  return {
    signIn: () => manager.signinRedirect({ state: location.pathname + location.search }),
    forget: () => manager.removeUser(),

    /** Finishes a sign-in, or picks up the tab's earlier one, and returns the user's name. */
    async resume(): Promise<string | undefined> {
      if (location.pathname !== callbackPath) {
        const user = await current();
        return user && !user.expired ? nameOf(user) : undefined;
      }
      const answer = location.href;
      navigate(base, { replace: true });
      const user = await manager.signinRedirectCallback(answer);
      if (typeof user.state === 'string' && user.state.startsWith(base)) navigate(user.state, { replace: true });
      return nameOf(user);
    },

    async authorization(): Promise<string | undefined> {
      const user = await current();
      return user ? `Bearer ${user.access_token}` : undefined;
    },
  };
}
