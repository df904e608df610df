import { serve } from './support/stack';
import { button, confirm, expect, link, panel, row, test } from './support/test';

const markup = '<img src=x onerror=alert(1)>"/?&#%2F+ü';

test('markup in an id stays text, and the id can still be linked to and deleted', async ({
  page,
  request,
  expected,
}) => {
  expected.statuses.push(404);
  const data = {
    policy_id: markup,
    ric_id: 'ric1',
    policytype_id: '20008',
    service_id: '<b>s</b>',
    policy_data: { threshold: 1 },
  };
  await request.put('/a1-policy/v2/policies', { data, failOnStatusCode: true });
  await page.goto('/console/policies?search=onerror');
  await link(page, markup).click();
  await page.reload();
  await expect(panel(page).getByRole('heading', { name: markup })).toBeVisible();
  await expect(panel(page)).toContainText('Stored by policy-agent');
  await expect(row(page, 'Policies', markup)).toContainText('<b>s</b>');
  await expect(page.locator('main img, main b')).toHaveCount(0);
  await confirm(page, 'Delete');
  await expect(page.getByText('Nothing matches')).toBeVisible();
});

test('an xApp’s readme and metadata bring no markup, script or image', async ({ page, request, own }) => {
  const xapp = await own(
    serve((incoming, response) => {
      const image = `![a pixel](${xapp.url}/pixel.png)`;
      const option = {
        name: 'o',
        description: `${markup} ${image}`,
        jsonSchemaOptions: { type: 'string' },
        uiSchemaOptions: { 'ui:enableMarkdownInDescription': true, 'ui:help': image },
      };
      const pages: Record<string, string> = {
        '/readme': `# Title\n\n<script>alert(1)</script>\n\n${markup} ${image} [run](javascript:alert(1)) [site](${xapp.url}/site)`,
        '/metadata': JSON.stringify({ config_options: [option] }),
      };
      response.end(pages[incoming.url ?? ''] ?? '{}');
    }),
  );
  const { host } = new URL(xapp.url);
  const identity = { appInstanceName: 'marked-up', appName: '1' };
  await request.post('/api/xapp-manager/ric/v1/register', {
    data: { ...identity, rmrEndpoint: host, httpEndpoint: host, config: { rmr: { rxMessages: [] } } },
    failOnStatusCode: true,
  });

  await page.goto('/console/xapps?xapp=marked-up&tab=readme');
  await expect(panel(page)).toContainText('<script>alert(1)</script>');
  await expect(panel(page)).toContainText('[image: a pixel] run site');
  await expect(page.locator('.markdown a')).toHaveText(['site']);
  await expect(page.locator('main img, main script')).toHaveCount(0);
  await link(page, 'Configuration').click();
  await expect(button(page, 'Apply')).toBeVisible();
  await expect(panel(page)).toContainText(markup);
  await expect(page.locator('main img')).toHaveCount(0);
  await request.post('/api/xapp-manager/ric/v1/deregister', { data: identity, failOnStatusCode: true });
});

test('a page of another origin cannot make the gateway write, or frame the console', async ({
  page,
  request,
  own,
  sample,
  expected,
}) => {
  const cell = `${sample.url}/api/a1-pe-sim/v1/ran/cells/Cell7`;
  const other = await own(
    serve((_, response) => {
      response.setHeader('Content-Type', 'text/html');
      response.end(
        `<form method="post" action="${cell}/start"><button>Send</button></form><iframe src="${sample.url}/console/"></iframe>`,
      );
    }),
  );
  expected.origins.push(other.url);
  expected.statuses.push(403, 404); // the browser looks for an icon to go with the refusal
  expected.messages.push(/frame-ancestors|CORS policy|net::ERR_FAILED/);

  const framing = page.waitForEvent('console', (message) => message.text().includes('frame-ancestors'));
  await page.goto(other.url);
  await framing;
  const outcomes = await page.evaluate(
    async ([start, rapp]) => {
      const tries = [fetch(start, { method: 'POST', mode: 'no-cors' }), fetch(rapp, { method: 'DELETE' })];
      return (await Promise.allSettled(tries)).map((outcome) => outcome.status);
    },
    [`${cell}/start`, `${sample.url}/api/rapp-catalogue/services/energy-saver`] as const,
  );
  expect(outcomes).toEqual(['fulfilled', 'rejected']); // the first reached the gateway
  await button(page, 'Send').click();
  await expect(page.getByText('a page of another site may not')).toBeVisible();

  expect(await (await request.get(cell)).text()).toContain('INACTIVE');
  await expect(await request.get('/api/rapp-catalogue/services/energy-saver')).toBeOK();
});
