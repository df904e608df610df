import { button, expect, link, panel, row, rows, test } from './support/test';

test('an rApp is registered, found and deleted with the keyboard alone', async ({ page, request, expected }) => {
  expected.statuses.push(404);
  const { keyboard } = page;
  const tabTo = async (name: string, role: 'textbox' | 'button') => {
    const target = panel(page).getByRole(role, { name, exact: true });
    await expect(target).toBeVisible();
    for (let i = 0; i < 5 && !(await target.evaluate((e) => e === document.activeElement)); i++)
      await keyboard.press('Tab');
    await expect(target).toBeFocused();
  };

  await page.goto('/console/');
  await expect(page.getByRole('heading', { name: 'Overview' })).toBeVisible();
  await keyboard.press('?');
  await expect(page.getByRole('dialog')).toContainText('rApp catalogue');
  await keyboard.press('Escape');
  await expect(page.getByRole('dialog')).toHaveCount(0);
  await keyboard.type('ga');
  await expect(row(page, 'rApps', 'energy-saver')).toBeVisible();

  await keyboard.press('n');
  await tabTo('Name', 'textbox');
  await keyboard.type('night-owl\n'); // which the missing version stops
  await expect(page.getByLabel('Version')).toBeFocused();
  await keyboard.type('1.0\n');
  await expect(link(page, 'Edit')).toBeVisible();
  await keyboard.press('Escape');
  await expect(panel(page)).toHaveCount(0);

  await keyboard.type('/owl');
  await expect(rows(page, 'rApps')).toHaveText([/night-owl/]);
  await keyboard.press('Tab');
  await keyboard.press('Enter');
  await expect(panel(page)).toBeFocused();
  await keyboard.press('Escape');
  await expect(link(page, 'night-owl')).toBeFocused();
  await keyboard.press('Enter');

  await tabTo('Delete', 'button');
  await keyboard.press('Enter');
  await expect(button(page, 'Cancel')).toBeFocused();
  await keyboard.press('Tab');
  await keyboard.press('Enter');
  await expect(page.getByText('Nothing matches')).toBeVisible();
  expect((await request.get('/api/rapp-catalogue/services/night-owl')).status()).toBe(404);

  await keyboard.type('ga');
  await expect(row(page, 'rApps', 'energy-saver')).toBeVisible();
  await keyboard.type('jjjk');
  await expect(link(page, 'load-balancer')).toBeFocused();
});

test('the theme follows the system until one is chosen', async ({ page }) => {
  const [light, dark] = ['rgb(247, 248, 250)', 'rgb(15, 18, 22)'];
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.goto('/console/rapps');
  await expect(page.locator('body')).toHaveCSS('background-color', dark);
  await button(page, 'Theme: system').click();
  await page.reload();
  await expect(page.locator('body')).toHaveCSS('background-color', light);
});
