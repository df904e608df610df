import { expect, link, panel, row, test } from './support/test';

test('each run’s path is drawn on the chain', async ({ page }) => {
  const chain = page.getByRole('group', { name: 'Policy chain' });
  const wantPath = async (...names: string[]) => {
    for (const name of names) await expect(chain.getByRole('img', { name, exact: true })).toBeVisible();
  };
  await page.goto('/console/loops');
  await link(page, 'ControlLoop-Heal-CU').click();
  await wantPath('restart', 'rebuild', 'migrate');

  await row(page, 'Runs', 'cu-edge-1').click();
  await wantPath('restart: 2 attempts', 'rebuild: 1 attempt', 'migrate: not reached', 'ended in success');
  await expect(panel(page).getByRole('listitem')).toContainText([
    'Restart: failure',
    'Restart: failure_retries',
    'Rebuild: success',
  ]);

  await row(page, 'Runs', 'cu-core-2').click();
  await page.reload();
  await wantPath('restart: 1 attempt', 'rebuild: not reached', 'migrate: 1 attempt', 'ended in failure');
});
