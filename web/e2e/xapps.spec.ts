import { button, confirm, expect, link, panel, row, test } from './support/test';

test('an xApp shows its routes and readme, and is configured through its widgets', async ({ page, request }) => {
  const options = async (): Promise<unknown> => (await request.get('/api/steering-xapp/config')).json();
  await page.goto('/console/xapps');
  await expect(row(page, 'Routes', '20008')).toContainText(/A1_POLICY_REQ.*threshold-xapp/);
  await link(page, 'steering-xapp').click();
  await link(page, 'Readme').click();
  await expect(panel(page).getByRole('heading', { name: 'Trying it' })).toBeVisible();

  await link(page, 'Configuration').click();
  await page.getByRole('slider', { name: 'max_ues' }).fill('250');
  await page.getByRole('combobox', { name: 'LOG_LEVEL' }).selectOption({ label: '30' });
  await button(page, 'Apply').click();
  await expect.poll(options).toEqual({ max_ues: 250, LOG_LEVEL: 30 });
  await expect(page.getByText('has the new options')).toBeVisible();

  await confirm(page, 'Reset');
  await expect(page.getByRole('slider')).toHaveValue('100');
  expect(await options()).toEqual({ max_ues: 100, LOG_LEVEL: 20 });
});
