// Fills a stack with 100,000 policies and jobs through its APIs, and times the lists from click to rows.
// With BENCH_GATEWAY naming the gateway of a stack that has a1-sim, it uses that one, and fills it once.

import { startStack } from './support/stack';
import { button, expect, rows, test } from './support/test';

const size = 100_000;
const idOf = (n: number) => `row-${String(n).padStart(6, '0')}`;

test.use({ baseURL: undefined });

async function put(url: string, body: object) {
  const response = await fetch(url, {
    method: 'PUT',
    body: JSON.stringify(body),
    headers: { 'Content-Type': 'application/json' },
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`${url}: ${response.status} ${answer}`);
}

async function fill(pageUrl: string, write: (n: number) => Promise<void>) {
  if (((await (await fetch(pageUrl)).json()) as { total: number }).total === size) return;
  await expect(() => write(0)).toPass({ timeout: 60_000 }); // until the type is known
  let next = 1;
  // In no order, as real ids come. The factor has no divisor in common with the size.
  const worker = async () => {
    while (next < size) await write((next++ * 7919) % size);
  };
  await Promise.all(Array.from({ length: 32 }, worker));
}

test('100,000 policies and jobs', async ({ page, own, expected }) => {
  test.setTimeout(30 * 60_000);
  const gateway = process.env.BENCH_GATEWAY ?? (await own(startStack('a1-sim', 'policy-agent', 'ics', 'gateway'))).url;
  expected.origins.push(gateway);

  await fill(`${gateway}/a1-policy/v2/policy-page`, async (n) => {
    if (n === 0) await put(`${gateway}/api/a1-sim/policytype?id=bench`, { policySchema: { type: 'object' } });
    await put(`${gateway}/a1-policy/v2/policies`, {
      policy_id: idOf(n),
      ric_id: 'ric2',
      policytype_id: 'bench',
      service_id: `rapp-${n % 20}`,
      policy_data: { n },
    });
  });
  await fill(`${gateway}/data-consumer/v1/info-job-page`, async (n) => {
    if (n === 0)
      await put(`${gateway}/data-producer/v1/info-types/bench`, { info_job_data_schema: { type: 'object' } });
    await put(`${gateway}/data-consumer/v1/info-jobs/${idOf(n)}`, {
      info_type_id: 'bench',
      job_owner: `rapp-${n % 20}`,
      job_definition: { n },
    });
  });

  for (const [path, table] of [
    ['policies', 'Policies'],
    ['information', 'Jobs'],
  ] as const) {
    const times = new Map<string, number[]>();
    const time = async (what: string, act: () => Promise<unknown>, summary: string) => {
      const start = performance.now();
      await act();
      await page.waitForFunction(
        (text) => [...document.querySelectorAll('tbody tr:first-child')].some((tr) => tr.textContent.startsWith(text)),
        summary,
      );
      times.set(what, [...(times.get(what) ?? []), performance.now() - start]);
    };
    for (let round = 0; round < 5; round++) {
      await time('open the page', () => page.goto(`${gateway}/console/${path}`), idOf(0));
      await expect(rows(page, table)).toHaveCount(50);
      await time('next page', () => button(page, 'Next page').click(), idOf(50));
      await time('last page', () => button(page, 'Last page').click(), idOf(size - 50));
      await time('filter by type', () => page.getByLabel('Type', { exact: true }).selectOption('bench'), idOf(0));
      await time('last page, filtered', () => button(page, 'Last page').click(), idOf(size - 50));
      await time('search, after 200 ms for typing', () => page.getByLabel('Search by id').fill('77777'), idOf(77_777));
    }
    for (const [what, all] of times)
      console.log(`${table}: ${what}: ${all.sort((a, b) => a - b)[2]?.toFixed(0) ?? ''} ms`);
  }
});
