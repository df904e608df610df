import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Page } from '@playwright/test';
import { audience, startProvider } from './support/provider';
import { startDaemon, startStack } from './support/stack';
import { button, expect, link, panel, row, test } from './support/test';

// The secure stack's certificate comes from a CA that it has just made.
test.use({ baseURL: undefined, ignoreHTTPSErrors: true });

async function register(page: Page, name: string) {
  await panel(page).getByRole('textbox', { name: 'Name', exact: true }).fill(name);
  await page.getByLabel('Version').fill('1');
  await button(page, 'Register').click();
}

async function signIn(page: Page, user: string, password: string) {
  await page.getByLabel('User').fill(user);
  await page.getByLabel('Password').fill(password);
  await button(page, 'Sign in').click();
}

test('sign-in with a password', async ({ page, own, expected }) => {
  const stack = await own(startStack('--secure', 'rapp-catalogue', 'gateway'));
  const passwordOf = async (user: string) =>
    (await readFile(join(stack.folder, 'secrets', `${user}.password`), 'utf8')).trim();
  expected.origins.push(stack.url);
  expected.statuses.push(401, 403, 404);

  await page.goto(`${stack.url}/console/rapps?edit=`);
  await signIn(page, 'viewer', 'wrong');
  await expect(page.getByRole('alert')).toContainText('Not signed in');
  await signIn(page, 'viewer', await passwordOf('viewer'));
  await register(page, 'mine');
  await expect(page.getByRole('alert')).toContainText(/viewer is not allowed to do this.*lacks the write role/);

  await button(page, 'Sign out viewer').click();
  await signIn(page, 'admin', await passwordOf('admin'));
  await register(page, 'mine');
  await expect(row(page, 'rApps', 'mine')).toBeVisible();
  expect(await page.evaluate(() => [localStorage.length, sessionStorage.length, document.cookie])).toEqual([0, 0, '']);
});

test('sign-in when only one daemon asks for it', async ({ page, own, expected }) => {
  const stack = await own(
    startStack(
      'infra',
      'clamp-runtime',
      'gateway',
      '-e',
      'SPRING_SECURITY_USER_NAME=carla',
      '-e',
      'SPRING_SECURITY_USER_PASSWORD=pässword',
    ),
  );
  expected.origins.push(stack.url);
  expected.statuses.push(401);

  await page.goto(`${stack.url}/console/clamp`);
  await signIn(page, 'carla', 'wrong');
  await expect(page.getByRole('alert')).toContainText('Not signed in');
  await signIn(page, 'carla', 'pässword');
  await expect(page.getByText('Nothing is commissioned')).toBeVisible();
});

test('sign-in at an OpenID provider', async ({ page, own, expected }) => {
  const provider = await own(startProvider());
  const auth = { AUTH_OIDC_ISSUER: provider.url, AUTH_OIDC_AUDIENCE: audience };
  const catalogue = await own(startDaemon('rapp-catalogue', auth));
  const gateway = await own(startDaemon('gateway', { ...auth, DAEMON_URLS: `rapp-catalogue=${catalogue.url}` }));
  expected.origins.push(gateway.url, provider.url);
  expected.statuses.push(403, 404);
  const signInAs = async (user: string) => {
    await page.getByRole('button', { name: 'Continue with' }).click();
    await link(page, user).click();
  };

  await page.goto(`${gateway.url}/console/`);
  await signInAs('nobody');
  await expect(page.getByRole('alert')).toContainText('Not on the list');

  const deepLink = `${gateway.url}/console/rapps?edit=`;
  await page.goto(deepLink);
  await signInAs('victor');
  await expect(page).toHaveURL(deepLink);
  await register(page, 'mine');
  await expect(page.getByRole('alert')).toContainText('victor is not allowed to do this');

  await button(page, 'Sign out victor').click();
  provider.state.lifetime = 5; // so little that the console renews it before use
  await signInAs('olga');
  await register(page, 'mine');
  await expect(link(page, 'Edit')).toBeVisible();
  expect(provider.state.renewals).toBeGreaterThan(0);
  provider.state.lifetime = 300;
  await link(page, 'Overview').click();
  await expect(row(page, 'Daemons', 'rapp-catalogue')).toContainText('ready');
  await page.reload();
  await expect(button(page, 'Sign out olga')).toBeVisible();
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});
