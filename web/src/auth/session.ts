// Who is signed in. A password is held in memory alone; OIDC tokens last as long as the tab.

import { ApiError, detailOf } from '../api/errors';
import { refresh } from '../api/queries';
import { messageOf } from '../format';
import { base } from '../router';
import { createStore } from '../store';
import type { Oidc, OidcSettings } from './oidc';

interface Methods {
  basic: boolean;
  oidc: OidcSettings | null;
}

interface Session {
  /** "asking" while the sign-in form is up, and "broken" if the gateway's settings could not be read. */
  state: 'starting' | 'broken' | 'asking' | 'open';
  methods: Methods;
  /** Whether the gateway itself wants credentials, and not just one daemon behind it. */
  required: boolean;
  user?: string;
  problem?: string;
}

export const session = createStore<Session>({
  state: 'starting',
  methods: { basic: false, oidc: null },
  required: false,
});

const update = (changes: Partial<Session>) => session.set({ ...session.get(), ...changes });

let basic: string | undefined;
let oidc: Oidc | undefined;

export async function startSession() {
  try {
    const response = await fetch(`${base}config.json`);
    if (!response.ok) throw new Error(`${base}config.json answered ${response.status}.`);
    const methods = ((await response.json()) as { auth: Methods }).auth;
    update({ methods, required: methods.basic || methods.oidc !== null });
    if (methods.oidc) oidc = (await import('./oidc')).connect(methods.oidc);
  } catch (error) {
    update({ state: 'broken', problem: messageOf(error) });
    return;
  }
  try {
    const user = await oidc?.resume();
    update({ user, state: session.get().required && user === undefined ? 'asking' : 'open' });
  } catch (error) {
    update({ state: 'asking', problem: messageOf(error) });
  }
}

/** The Authorization header for the next request, if there is one. */
export async function authorization(): Promise<string | undefined> {
  if (session.get().state === 'asking') throw new ApiError(401, 'Sign in to go on.');
  return basic ?? oidc?.authorization();
}

/** Asks the gateway alone what it makes of the credentials. It returns why it refuses them, if it does. */
async function refusal(credentials: string): Promise<string | undefined> {
  const response = await fetch('/gateway/v1/daemons', { headers: { Authorization: credentials }, credentials: 'omit' });
  return response.ok ? undefined : detailOf(await response.text()) || response.statusText;
}

/** Brings up the sign-in form after a 401, unless it came from one daemon that alone refuses the user. */
export async function challenged(challenge: string, sent: string | undefined) {
  const { required, methods, user } = session.get();
  const reason = required && sent ? await refusal(sent) : 'the credentials are missing, or were refused';
  if (reason === undefined || sent !== (basic ?? (await oidc?.authorization()))) return;
  basic = undefined;
  await oidc?.forget();
  update({
    state: 'asking',
    user: undefined,
    methods: { ...methods, basic: methods.basic || /\bbasic\b/i.test(challenge) },
    problem: user === undefined ? undefined : `${user} is no longer signed in: ${reason}`,
  });
}

export async function signInWithPassword(user: string, password: string) {
  const credentials = `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${user}:${password}`)))}`;
  const reason = await refusal(credentials);
  if (reason !== undefined) throw new Error(reason);
  basic = credentials;
  update({ state: 'open', user, problem: undefined });
  refresh();
}

export const signInWithProvider = async () => oidc?.signIn();

/** Leaves the sign-in form that one daemon asked for, to use the others. */
export function declineSignIn() {
  const { state, required } = session.get();
  if (state === 'asking' && !required) update({ state: 'open', problem: undefined });
}

export async function signOut() {
  await oidc?.forget();
  location.reload(); // which also drops the password, and everything that was read with it
}
