import { button, confirm, expect, link, panel, row, test } from './support/test';

test('a job is made from its type’s schema, and deleted', async ({ page, request, expected }) => {
  expected.statuses.push(400, 404);
  const job = '/data-consumer/v1/info-jobs/mine';
  await page.goto('/console/information');
  await row(page, 'Jobs', 'rain-forecast').getByText('disabled').click();
  await expect(panel(page)).toContainText('No producer supports its type');
  await link(page, 'Producers').click();
  await expect(row(page, 'Producers', 'pm-producer')).toContainText(/enabled.*PmData/);
  await link(page, 'Types').click();
  await row(page, 'Information types', 'PmData').getByRole('link', { name: 'New job' }).click();

  await page.getByLabel('Job id').fill('mine');
  await page.getByLabel('Result URI').fill('nowhere');
  await button(page, 'Create').click();
  await expect(page.getByLabel('topic')).toHaveAccessibleDescription(/is required/);
  await page.getByLabel('topic').fill('my-counters');
  await button(page, 'Create').click();
  await expect(page.getByLabel('Result URI')).toHaveAccessibleDescription('want an absolute URI');
  await page.getByLabel('Result URI').clear();
  await page.getByRole('group', { name: 'sourceNames' }).getByRole('button', { name: 'Add' }).click();
  await page.getByLabel('sourceNames-1').fill('gnb-1');
  await button(page, 'Create').click();

  await expect(panel(page)).toContainText(/enabled.*pm-producer/);
  expect(await (await request.get(job)).json()).toHaveProperty('job_definition', {
    filter: { sourceNames: ['gnb-1'] },
    deliveryInfo: { topic: 'my-counters' },
  });
  await confirm(page, 'Delete');
  expect((await request.get(job)).status()).toBe(404);
});
