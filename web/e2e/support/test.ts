import { test as base, expect, type Page } from '@playwright/test';
import { type Running, startStack } from './stack';

/** What a test means to provoke. Anything else that the browser complains of fails it. */
interface Expected {
  statuses: number[];
  origins: string[];
  messages: RegExp[];
}

interface Fixtures {
  expected: Expected;
  /** Stops a process or a server when the test has ended. */
  own: <T extends Running>(starting: Promise<T>) => Promise<T>;
}

export const test = base.extend<Fixtures, { sample: Running }>({
  sample: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern to learn what a fixture needs
    async ({}, use) => {
      const stack = await startStack('--sample');
      await use(stack);
      await stack.stop();
    },
    { scope: 'worker', timeout: 300_000 },
  ],

  baseURL: async ({ sample }, use) => use(sample.url),

  expected: [
    async ({ page, baseURL }, use) => {
      const expected: Expected = { statuses: [], origins: baseURL ? [baseURL] : [], messages: [] };
      const complaints: string[] = [];
      page.on('pageerror', (error) => complaints.push(error.stack ?? error.message));
      page.on('dialog', (dialog) => {
        complaints.push(`a script opened a dialog: ${dialog.message()}`);
        void dialog.dismiss();
      });
      page.on('request', (request) => {
        if (!expected.origins.includes(new URL(request.url()).origin)) complaints.push(`a request to ${request.url()}`);
      });
      page.on('console', (message) => {
        const text = message.text();
        const status = Number(/^Failed to load resource.* status of (\d+)/.exec(text)?.[1]);
        const meant = expected.statuses.includes(status) || expected.messages.some((pattern) => pattern.test(text));
        if (message.type() === 'error' && !meant) complaints.push(`${text} at ${message.location().url}`);
      });
      // A violation that a library catches is still reported here.
      await page.addInitScript(() => {
        addEventListener('securitypolicyviolation', (e) =>
          console.error(`${e.violatedDirective} blocked ${e.blockedURI}`),
        );
      });
      await use(expected);
      expect(complaints).toEqual([]);
    },
    { auto: true },
  ],

  own: async ({ page }, use) => {
    const running: Running[] = [];
    await use(async (starting) => {
      const started = await starting;
      running.push(started);
      return started;
    });
    await page.close(); // before its servers go
    await Promise.all(running.map((r) => r.stop()));
  },
});

export { expect };

export const panel = (page: Page) => page.getByRole('complementary');

export const rows = (page: Page, table: string) =>
  page.getByRole('table', { name: table, exact: true }).locator('tbody tr');

export const row = (page: Page, table: string, text: string) => rows(page, table).filter({ hasText: text });

export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });

export const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true });

/** Presses a button that asks first, and agrees. */
export async function confirm(page: Page, verb: string) {
  await button(page, verb).click();
  await page.getByRole('dialog').getByRole('button', { name: verb }).click();
  await expect(page.getByRole('dialog')).toHaveCount(0);
}
