import { text } from 'node:stream/consumers';
import { serve } from './support/stack';
import { button, confirm, expect, link, panel, row, test } from './support/test';

const template = `tosca_definitions_version: tosca_simple_yaml_1_3
node_types:
  org.example.Probe:
    derived_from: org.onap.policy.clamp.controlloop.ControlLoopElement
    properties:
      region: {type: string, metadata: {common: true}}
      probesPerHour: {type: integer}
topology_template:
  node_templates:
    org.example.Pinger:
      version: 1.0.0
      type: org.example.Probe
      properties: {participantType: "org.onap.PM_CDS_Blueprint:1.0.0", region: north, probesPerHour: 6}
    org.example.Watch:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: ["org.example.Pinger:1.0.0"]}
`;

test('a template goes from upload to a running instance, and back to nothing', async ({ page, request, expected }) => {
  expected.statuses.push(400);
  const upload = async (yaml: string) => {
    await page
      .getByLabel('File')
      .setInputFiles({ name: 'watch.yaml', mimeType: 'application/yaml', buffer: Buffer.from(yaml) });
    await button(page, 'Commission').click();
  };
  const order = async (state: string, colour: string) => {
    await button(page, state).click();
    await expect(page.getByRole('list', { name: 'Element states' }).locator('.badge')).toHaveText(state);
    await expect(row(page, 'Instances', 'Watch_Instance').locator(`.badge.${colour}`)).toHaveText(state);
  };

  await page.goto('/console/clamp');
  await link(page, 'Upload a template').click();
  await upload(template.replace('type: org.example.Probe', 'type: org.example.Porbe'));
  await expect(page.getByRole('alert')).toContainText(/line \d+.*Porbe/);
  await upload(template);
  await expect(panel(page)).toContainText('"region": "north"');

  await link(page, 'Common properties').click();
  await page.getByLabel('region').fill('south');
  await button(page, 'Save').click();
  await expect(panel(page)).toContainText('"region": "south"');

  await link(page, 'New instance').click();
  await expect(page.getByLabel('probesPerHour')).toHaveValue('6');
  await page.getByLabel('probesPerHour').fill('60');
  await button(page, 'Create instance').click();
  await expect(button(page, 'running')).toBeDisabled();
  const name = `org.example.${await panel(page).getByRole('heading', { level: 2 }).innerText()}`;
  const elements = await request.get('/api/clamp-runtime/onap/controlloop/v2/commission/elements', {
    params: { name },
  });
  expect(await elements.json()).toMatchObject([{ properties: { region: 'south', probesPerHour: 60 } }]);

  await order('passive', 'warn');
  await order('running', 'good');
  await expect(button(page, 'Delete')).toBeDisabled();
  await order('passive', 'warn');
  await order('uninitialised', 'idle');
  await confirm(page, 'Delete');

  await link(page, 'org.example.Watch').click();
  await confirm(page, 'Decommission');
  await expect(row(page, 'Templates', 'org.example.Watch')).toHaveCount(0);
});

/** A loop whose one element makes HTTP requests, with an input, and values that JavaScript would change. */
const siteTemplate = (site: string, baseUrl: string) => `
data_types:
  Antenna: {properties: {azimuth: {type: integer}, tilt: {type: float}, label: {type: string}}}
node_types:
  Site:
    derived_from: org.onap.policy.clamp.controlloop.HttpControlLoopElement
    properties: {antenna: {type: Antenna}}
topology_template:
  inputs:
    site: {type: string, default: ${site}}
  node_templates:
    ${site}.El:
      version: 1.0.0
      type: Site
      properties:
        baseUrl: ${baseUrl}
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        antenna: {tilt: 2.50, label: roof, azimuth: 90}
        configurationEntities:
          "30": {restSequence: [{httpMethod: PUT, path: {get_input: site}, body: {power: 1.0}, queryParams: {v: 1.10}}]}
          "10": {restSequence: [{httpMethod: PUT, path: second}]}
    site.${site}:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: ["${site}.El:1.0.0"]}
`;

test('an instance has its own template’s values, in their spelling and order', async ({ page, request, own }) => {
  const calls: string[] = [];
  const { url } = await own(
    serve((call, response) => {
      void text(call).then((body) => {
        calls.push(`${call.url} ${body}`);
        response.end();
      });
    }),
  );
  const runtime = '/api/clamp-runtime/onap/controlloop/v2';
  for (const site of ['north', 'south']) {
    await expect(await request.post(`${runtime}/commission`, { data: siteTemplate(site, url) })).toBeOK();
  }
  const start = async (edit?: () => Promise<void>) => {
    await page.goto('/console/clamp?definition=site.north:1.0.0&tab=instance');
    await edit?.();
    await button(page, 'Create instance').click();
    await button(page, 'passive').click();
    await expect(page.getByRole('list', { name: 'Element states' }).locator('.badge')).toHaveText('passive');
    return calls.splice(0);
  };

  await page.goto('/console/clamp?definition=site.north:1.0.0&tab=common');
  await page.getByLabel('provider').first().fill('ACME');
  await button(page, 'Save').click();
  await expect(panel(page)).toContainText(/"30".*"v": 1\.10.*"10".*ACME/s);

  expect(await start()).toEqual(['/north?v=1.10 {"power":1.0}', '/second ']);
  const edited = await start(async () => {
    await page.getByLabel('azimuth').fill('120');
    const entities = page.getByLabel('configurationEntities');
    await entities.fill((await entities.inputValue()).replace('1.10', '1.20'));
  });
  expect(edited).toEqual(['/north?v=1.20 {"power":1.0}', '/second ']);
  const name = `site.${await panel(page).getByRole('heading', { level: 2 }).innerText()}`;
  const stored = await (await request.get(`${runtime}/commission/elements`, { params: { name } })).text();
  expect(stored).toMatch(/"baseUrl".*"participantType".*"antenna":\{"tilt":2\.50,"label":"roof","azimuth":120\}/);

  await page.goto('/console/clamp?upload=');
  await page.getByLabel('Or paste it').fill(siteTemplate('south', `${url}/moved`));
  await button(page, 'Commission').click();
  await expect(page.getByRole('status').filter({ hasText: 'warnings' })).toContainText(
    'replaced the definition site.south',
  );
});
