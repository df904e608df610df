import { button, expect, row, test } from './support/test';

test('a failing cell’s ambulance is handed over', async ({ page }) => {
  await page.goto('/console/ran');
  const plot = page.getByRole('group', { name: 'Plot of the cells and UEs' });
  await expect(plot.getByRole('img', { name: 'emergency_ambulance on Cell1' })).toBeVisible();

  await button(page, 'Fail Cell1').click();
  await expect(plot.getByRole('link', { name: /Cell1: (going to sleep|sleeping)/ })).toBeVisible();
  await expect(page.getByRole('list', { name: 'Events' })).toContainText(
    'emergency_ambulance was handed over from Cell1 to Cell2',
  );
  await expect(plot.getByRole('img', { name: 'emergency_ambulance on Cell2' })).toBeVisible();
  await expect(plot.getByRole('img', { name: 'mobile_1 on Cell1' })).toBeVisible();

  await button(page, 'Recover Cell1').click();
  await expect(row(page, 'Cells', 'Cell1').getByText('active', { exact: true })).toBeVisible();
});
