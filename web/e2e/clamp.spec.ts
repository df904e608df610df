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
  const upload = async (text: string) => {
    await page
      .getByLabel('File')
      .setInputFiles({ name: 'watch.yaml', mimeType: 'application/yaml', buffer: Buffer.from(text) });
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
