import { button, confirm, expect, link, panel, row, rows, test } from './support/test';

const policies = '/a1-policy/v2/policies';

test('a policy is created, followed to its xApp, edited and deleted', async ({ page, request, expected }) => {
  expected.statuses.push(404); // the check that the id is free
  await page.goto('/console/policies');
  await link(page, 'New policy').click();
  await panel(page).getByLabel('Type').selectOption('20008');
  await page.getByLabel('Policy id').fill('threshold-urban');
  await page.getByLabel('threshold').fill('12');
  await button(page, 'Create').click();
  await expect(page.getByLabel('Policy id')).toHaveAccessibleDescription('is already in use');

  await page.getByLabel('Policy id').fill('mine');
  await button(page, 'Create').click();
  await expect(panel(page).getByText('In force', { exact: true })).toBeVisible();
  await expect(page.getByRole('list', { name: 'Hops' }).getByRole('listitem')).toContainText([
    'Stored by policy-agent',
    'Accepted by ric1',
    'Sent to threshold-xapp',
    'Answered by threshold-xapp',
  ]);

  await link(page, 'Edit').click();
  await expect(page.getByLabel('threshold')).toHaveValue('12');
  await page.getByLabel('threshold').fill('-1');
  await button(page, 'Save').click();
  await expect(panel(page)).toContainText('Not in force: it stopped at threshold-xapp');

  await button(page, 'Delete').click();
  await button(page, 'Cancel').click();
  expect(await (await request.get(`${policies}/mine`)).json()).toMatchObject({ policy_data: { threshold: -1 } });
  await confirm(page, 'Delete');
  await expect(row(page, 'Policies', 'mine')).toHaveCount(0);
  expect((await request.get(`${policies}/mine`)).status()).toBe(404);
});

test('faults show at their fields, whether the form or the RIC finds them', async ({ page, expected }) => {
  expected.statuses.push(400);
  await page.goto('/console/policies?policy=energy-night&edit=');
  await expect(page.getByLabel('Until')).toHaveValue('05:00');
  await page.getByLabel('Until').fill('25:00');
  await button(page, 'Save').click();
  await expect(page.getByLabel('Until')).toHaveAccessibleDescription(/does not match pattern/);
  await expect(page.getByLabel('Until')).toBeFocused();

  // Text is sent unchecked, so this refusal is the RIC's.
  await button(page, 'JSON').click();
  await page
    .getByLabel('Content as JSON')
    .fill('{"cells": ["c"], "mode": "carrier_off", "window": {"from": "01:00"}, "wake_at_load_percent": 7}');
  await button(page, 'Save').click();
  await expect(page.getByRole('alert')).toContainText('HTTP 400');
  await button(page, 'Form').click();
  await expect(page.getByLabel('Wake at')).toHaveAccessibleDescription(/minimum/);
  await expect(page.getByLabel('Until')).toHaveAccessibleDescription(/is required/);
});

test('a number too big for JavaScript survives an edit', async ({ page, request }) => {
  const place = '"policy_id": "big", "ric_id": "ric1", "policytype_id": "20008"';
  await request.put(policies, {
    data: Buffer.from(`{${place}, "policy_data": {"threshold": 9007199254740993}}`),
    failOnStatusCode: true,
  });
  await page.goto('/console/policies?policy=big&edit=');
  await panel(page).getByLabel('Service').fill('heir');
  await button(page, 'Save').click();
  await expect(link(page, 'Edit')).toBeVisible();
  expect(await (await request.get(`${policies}/big`)).text()).toMatch(/"heir".*9007199254740993/);
});

test('the list is filtered and paged through its address', async ({ page, request }) => {
  await Promise.all(
    Array.from({ length: 60 }, (_, i) => {
      const data = {
        policy_id: `bulk-${100 + i}`,
        ric_id: 'ric1',
        policytype_id: '20008',
        service_id: 'bulk',
        policy_data: { threshold: i },
      };
      return request.put(policies, { data, failOnStatusCode: true });
    }),
  );
  await page.goto('/console/policies?tab=services');
  await expect(row(page, 'Services', 'bulk')).toContainText('60');
  await link(page, 'bulk').click();
  await expect(rows(page, 'Policies')).toHaveCount(50);
  await button(page, 'Next page').click();
  await expect(page).toHaveURL(/service=bulk&page=2/);
  await page.reload();
  await expect(page.getByText('51–60 of 60')).toBeVisible();

  await page.getByLabel('Search by id').fill('K-107');
  await expect(rows(page, 'Policies')).toHaveText([/bulk-107/]);
  await page.getByLabel('RIC').selectOption('ric2');
  await button(page, 'Clear the filters').click();
  await link(page, 'RICs').click();
  await expect(row(page, 'RICs', 'ric2')).toContainText('available');
  await link(page, 'Types').click();
  await link(page, '20100').click();
  await link(page, 'energy-night').click();
  await expect(panel(page)).toContainText('no xApp has a route for the policy type 20100');

  await page.goto('/console/policies?service=bulk&page=9');
  await expect(page).toHaveURL(/page=2/);
});
