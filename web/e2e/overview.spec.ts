import { serve, startDaemon } from './support/stack';
import { button, expect, link, panel, row, test } from './support/test';

test('the overview shows health, rates and drops', async ({ page, request }) => {
  await request.post('/api/message-router/events/unauthenticated.DCAE_CL_OUTPUT', {
    data: { closedLoopControlName: 'no-such-loop', closedLoopEventStatus: 'ONSET', requestID: 'r' },
  });
  await page.goto('/');
  await expect(page).toHaveURL('/console/');
  const diagram = page.getByRole('group', { name: 'Diagram of the stack' });
  // The agent checks its RICs each second.
  await expect(diagram.getByRole('link', { name: 'a1-mediator: ready' })).toContainText(/[\d.]+\/s/);

  await diagram.getByRole('link', { name: 'control-loop: ready' }).click();
  await expect(row(page, 'Drops', 'unknown_loop')).toContainText('1');
  await page.reload();
  await expect(panel(page).getByRole('heading', { name: 'control-loop' })).toBeVisible();
});

test('daemons that wait, go down or are absent say so', async ({ page, own, expected }) => {
  const notKafka = await own(serve((_, response) => response.end()));
  const router = await own(startDaemon('message-router', { KAFKA_BROKERS: new URL(notKafka.url).host }));
  const catalogue = await own(startDaemon('rapp-catalogue'));
  const gateway = await own(
    startDaemon('gateway', { DAEMON_URLS: `message-router=${router.url},rapp-catalogue=${catalogue.url}` }),
  );
  expected.origins.push(gateway.url);
  expected.statuses.push(502);

  await page.goto(`${gateway.url}/console/rapps`);
  await expect(page.getByText('The catalogue is empty')).toBeVisible();
  await catalogue.stop();
  await page.reload();
  await expect(page.getByRole('alert')).toContainText('Could not read the catalogue');
  await expect(button(page, 'Try again')).toBeVisible();

  await link(page, 'Overview').click();
  await expect(row(page, 'Daemons', 'message-router')).toContainText(/waits for kafka/i);
  await expect(row(page, 'Daemons', 'rapp-catalogue')).toContainText('down');
  await link(page, 'RAN').click();
  await expect(page.getByText('a1-pe-sim is not part of this stack')).toBeVisible();
  await page.goto(`${gateway.url}/console/nowhere`);
  await expect(page.getByText('There is no such page')).toBeVisible();
});
