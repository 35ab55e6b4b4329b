// Chromium drives the built module.js, over the real @grafana packages, against the compiled backend.
// The tests share one page and run in order, as a person's visit would.
import { createSocket } from 'node:dgram';
import { readFileSync } from 'node:fs';
import { startCollector } from '../support/cli';
import { fixture } from '../support/files';
import { eventually } from '../support/plugin-client';
import { launchChromium } from './browser-harness/chromium';
import { collectErrors } from './browser-harness/dashboard-page';
import { startHarness } from './browser-harness/harness';
import { settlesOn } from './browser-harness/settles-on';

const STRANGER = '127.0.0.1';
const SIMULATED_SENDERS = '127.0.0.8/29';

let harness, browser, page;
let consoleErrors: string[];

beforeAll(async () => {
  harness = await startHarness();
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: 1100, height: 1100 } });
  page.setDefaultTimeout(20_000);
  consoleErrors = collectErrors(page);
});

afterAll(async () => {
  await browser?.close();
  await harness?.stop();
});

beforeEach(async () => {
  consoleErrors.length = 0;
  await page.goto(`${harness.url}/panel`);
});

afterEach(() => expect(consoleErrors).toEqual([]));

const button = (name, within = page) => within.getByRole('button', { name, exact: true });
const visualisation = () => page.getByTestId('visualisation');
const legend = async () => (await visualisation().getByRole('button').allTextContents()).filter(Boolean).sort();

async function choose(label, option, within = page) {
  await within.getByRole('combobox', { name: label, exact: true }).click();
  await page.keyboard.type(option);
  await page
    .getByRole('option')
    .filter({ has: page.getByText(option, { exact: true }) })
    .last()
    .click();
  await page.getByRole('tab', { name: 'Panel' }).focus();
}

/** The legend that the backend's own API implies, asked without the frontend. */
async function groupsOf(query) {
  const { body } = await harness.client().callResource('query', { body: { kind: 'table', ...query } });
  return body.rows.map(({ labels, names }) => Object.values({ ...labels, ...names }).join(' ')).sort();
}

async function saveAndTest() {
  await button('Save & test').click();
  return page.getByTestId('health').textContent();
}

describe('a panel', () => {
  test('a group-by chosen with the keyboard draws the series that the backend has', async () => {
    await settlesOn(legend, await groupsOf({}));
    await page.getByRole('combobox', { name: 'Group by' }).focus();
    await page.keyboard.type('BGP large');
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    const expected = await groupsOf({ groupBy: ['node', 'bgpLargeCommunity'] });
    expect(expected.length).toBeGreaterThan(4);
    await settlesOn(legend, expected);

    // Axes and grid are grey, so a coloured pixel belongs to a line.
    const colouredPixels = (canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, i) => i % 4 === 0 && data[i + 3] > 128 && Math.abs(red - data[i + 2]) > 60).length;
    };
    await eventually(async () => (await visualisation().locator('canvas').evaluate(colouredPixels)) > 500);
  });

  test('two clicks give the worst egress interfaces, by name', async () => {
    await button('Ready-made queries').click();
    await page.getByRole('menuitem', { name: 'Egress interfaces' }).click();
    await settlesOn(legend, await groupsOf({ groupBy: ['node', 'egressInterface'], limit: 10 }));
    await page.getByLabel('Top N').fill('2');
    await page.keyboard.press('Enter');
    await settlesOn(async () => (await legend()).length, 2);
    const { body } = await harness.client().callResource('query', {
      body: { groupBy: ['node', 'egressInterface'], limit: 2 },
    });
    await page.getByRole('status').getByText(body.notices[0].text).waitFor();
  });

  test('a variable and an ad hoc filter apply, though the data source is picked through a variable', async () => {
    const everyNode = await groupsOf({});
    await button('Add filter').click();
    await choose('Filter 1 dimension', 'Node');
    await choose('Filter 1 values', '$picked');
    await settlesOn(legend, everyNode);
    await choose('$picked', 'R1');
    await settlesOn(legend, ['R1']);
    await choose('$picked', 'R2');
    await settlesOn(legend, ['R1', 'R2']);
    await choose('Ad hoc key', 'node');
    await choose('Operator', '!=');
    await choose('Ad hoc value', 'R1');
    await settlesOn(legend, ['R2']);
  });

  test("the variable's editor narrows what it lists", async () => {
    await page.getByText('Edit the variable').click();
    const editor = page.getByTestId('variable-editor');
    await choose('Dimension', 'Ingress interface', editor);
    await button('Add filter', editor).click();
    await choose('Filter 1 dimension', 'Node', editor);
    await choose('Filter 1 values', 'R2', editor);
    await page.getByRole('combobox', { name: '$picked' }).click();
    // RFC 9951's Table 2 gives R2 the ingress interface 22.
    const options = async () =>
      (await page.getByRole('option').allTextContents()).map((text) => text.split(' ').at(-1));
    await settlesOn(options, ['All', '(22)']);
  });

  test('a click on a table value filters, and does not break a health query', async () => {
    const column = () => visualisation().getByRole('row').locator('[role=cell]:first-child').allTextContents();
    await page.getByRole('radio', { name: 'Table' }).click();
    await choose('Group by', 'Ingress interface');
    const cell = visualisation().getByRole('row').filter({ hasText: /^R2/ }).getByRole('cell').nth(1);
    await cell.hover();
    await button('Filter for value', cell).click();
    await settlesOn(column, ['R2']);
    await page.getByRole('radio', { name: 'Health' }).click();
    const { exporters } = await harness.client().status();
    await settlesOn(async () => (await column()).sort(), exporters.map(({ node }) => node).sort());
  });

  test('the hint on cumulative delay leads to hops, which are filtered by their ends', async () => {
    await choose('Group by', 'Egress interface');
    await button('Show hops').click();
    await button('Add filter').click();
    await choose('Filter 1 dimension', 'To node');
    await choose('Filter 1 values', 'R2');
    // In RFC 9951's Figure 1, R2 is reached from R1 alone.
    await settlesOn(async () => (await legend()).map((name) => name.match(/R\d/g).slice(0, 2)), [['R1', 'R2']]);
  });

  test("path changes show the simulated network's reroute", async () => {
    await button('Ready-made queries').click();
    await page.getByRole('menuitem', { name: 'Path changes' }).click();
    await visualisation().getByRole('cell', { name: 'nextHop' }).first().waitFor();
  });

  test("the annotation editor's filter suggests the backend's values", async () => {
    await button('Edit an annotation').click();
    const editor = page.getByTestId('annotation-editor');
    await button('Add filter', editor).click();
    await choose('Filter 1 dimension', 'BGP community', editor);
    await editor.getByRole('combobox', { name: 'Filter 1 values', exact: true }).click();
    await page.getByRole('option', { name: '65000:200' }).waitFor();
  });

  test('a live query updates by itself, and its stream ends with it', async () => {
    const answers = async () => Number(await page.getByTestId('panel').getAttribute('data-answers'));
    const live = page.getByRole('switch', { name: 'Live' });
    await live.press('Space');
    await eventually(() => harness.state.openStreams === 1);
    const before = await answers();
    await eventually(async () => (await answers()) >= before + 2);
    await settlesOn(legend, await groupsOf({}));
    await live.press('Space');
    await eventually(() => harness.state.openStreams === 0);
  });
});

test.each(['Panel', 'Settings'])('the %s page fits a narrow pane, in the light theme', async (name) => {
  await page.setViewportSize({ width: 380, height: 900 });
  await page.goto(`${harness.url}/?theme=light`);
  await page.getByRole('tab', { name }).click();
  if (name === 'Panel') await button('Add filter').click();
  else await page.getByRole('cell', { name: 'R1' }).waitFor();
  await settlesOn(() => page.evaluate(() => document.body.scrollWidth), 380);
  await page.setViewportSize({ width: 1100, height: 1100 });
});

describe('the settings', () => {
  beforeEach(() => page.getByRole('tab', { name: 'Settings' }).click());

  test('a saved setting takes effect and keeps the data', async () => {
    const { records } = await harness.client().status();
    await page.getByLabel('Allowed exporters').fill('127.0.0.8/33');
    await page.getByText('Correct these settings before saving').waitFor();
    await page.getByLabel('Allowed exporters').fill(SIMULATED_SENDERS);
    await page.getByRole('group', { name: 'node 2' }).getByLabel('Name', { exact: true }).fill('Zurich');
    await saveAndTest();
    await page.getByRole('cell', { name: 'Zurich' }).waitFor();
    expect((await harness.client().status()).records).toBeGreaterThanOrEqual(records);
    expect(await groupsOf({})).toContain('Zurich');
  });

  test('a refused exporter is allowed with one click', async () => {
    const [port, socket] = [await harness.client().port(), createSocket('udp4').unref()];
    const message = readFileSync(fixture('vectors/appendix-a-mean.ipfix'));
    const send = () => new Promise((resolve) => socket.send(message, port, STRANGER, resolve));
    await send();
    await button(`Allow ${STRANGER}`).click();
    await button(`Allow ${STRANGER}`).waitFor({ state: 'detached' });
    expect(harness.state.saved.jsonData.allow).toEqual([SIMULATED_SENDERS, STRANGER]);
    await send();
    socket.close();
    await page.getByRole('cell', { name: STRANGER, exact: true }).waitFor();

    // The page's own next save is accepted, and keeps the sender.
    const { version } = harness.state.saved;
    await saveAndTest();
    expect(harness.state.saved).toMatchObject({
      version: version + 1,
      jsonData: { allow: [SIMULATED_SENDERS, STRANGER] },
    });
  });

  test("another data source's port is taken over", async () => {
    const other = harness.backend.with({ uid: 'old', name: 'Old one' });
    const address = `127.0.0.1:${await other.port()}`;
    await page.getByLabel('UDP address').fill(address);
    await saveAndTest();
    await page.getByText(`UDP ${address} down`).waitFor();
    await button('Take over its port and data').click();
    await button('Take over', page.getByRole('dialog')).click();
    await page.getByText(`UDP ${address} listening`).waitFor();
  });

  test('remote mode shows the collector at its URL', async () => {
    const collector = await startCollector();
    try {
      await page.getByRole('radio', { name: 'Remote' }).click();
      await page.getByLabel('URL').fill(collector.url);
      await page.getByLabel('Token').fill('a-token-that-is-long-enough');
      await saveAndTest();
      await page.getByText(`UDP 127.0.0.1:${collector.udpPort} listening`).waitFor();
      expect(harness.state.secrets).toEqual({ httpToken: 'a-token-that-is-long-enough' });
      expect(await page.getByLabel('Token').inputValue()).toBe('configured');
      await page.goto('about:blank');
    } finally {
      await collector.stop();
    }
  });
});
