// Chromium runs the shipped dashboards on Grafana's Scenes, against the compiled backend and the simulated network.
// The tests share one page, since loading it takes longer than most of them.
import { DASHBOARDS, linksOf, variablesOf } from '../provisioning/shipped';
import { eventually } from '../support/plugin-client';
import { launchChromium } from './browser-harness/chromium';
import { collectErrors, openDashboard, settledPanels } from './browser-harness/dashboard-page';
import { startHarness } from './browser-harness/harness';
import { settlesOn } from './browser-harness/settles-on';

const WIDE = { width: 1280, height: 900 };
const [OVERVIEW, NODE] = ['overview', 'node'].map((name) => DASHBOARDS.find(({ uid }) => uid === `pathdelay-${name}`));
const BY_NODE = 'Mean delay on arrival, by node';

let harness, browser, page;
let consoleErrors: string[];
/** The answered requests of panels, in order. */
const asked = [];

beforeAll(async () => {
  harness = await startHarness();
  browser = await launchChromium();
  page = await browser.newPage({ viewport: WIDE, reducedMotion: 'reduce' });
  page.setDefaultTimeout(30_000);
  consoleErrors = collectErrors(page);
  page.on('requestfinished', (request) => {
    const { 'x-dashboard-uid': uid, 'x-panel-id': panelId } = request.headers();
    if (panelId) asked.push({ uid, panelId: Number(panelId), ...request.postDataJSON() });
  });
  await page.goto(harness.url);
});

afterAll(async () => {
  await browser?.close();
  await harness?.stop();
});

afterEach(async () => {
  // A menu that a failed test left open would fail the next one too.
  await page.keyboard.press('Escape');
  expect(consoleErrors.splice(0)).toEqual([]);
});

const panelsOf = ({ panels }) => panels.flatMap((panel) => (panel.type === 'row' ? (panel.panels ?? []) : [panel]));
const panelById = (id) => page.locator(`[data-viz-panel-key="panel-${id}"]`);
const panel = (title) => page.locator('[data-viz-panel-key]').filter({ has: page.getByText(title, { exact: true }) });
const legend = async (title) =>
  (await panel(title).getByRole('listitem').getByRole('button').filter({ hasText: /./ }).allTextContents()).sort();
const address = () => new URL(page.url());

/** The panels that show something other than `allowed`, each with its message. */
async function panelsAmiss(dashboard, allowed = ['data']) {
  const panels = await settledPanels(page, dashboard.uid);
  return panels.filter(({ shows }) => !allowed.includes(shows)).map(({ title, text }) => `${title}: ${text}`);
}

async function open(dashboard) {
  await openDashboard(page, dashboard);
  await settlesOn(async () => (await settledPanels(page, dashboard.uid)).length, panelsOf(dashboard).length);
  asked.length = 0;
}

/** Waits until every panel that uses the variable has asked for these values of it, and has drawn the answer. */
async function expectNarrowed(dashboard, name, values) {
  const positionIn = (target) => target.filters?.findIndex((filter) => filter.values.includes(`$${name}`)) ?? -1;
  const users = panelsOf(dashboard).filter(({ targets }) => targets?.some((target) => positionIn(target) >= 0));
  const hasAsked = ({ id }) =>
    asked
      .filter(({ uid, panelId }) => uid === dashboard.uid && panelId === id)
      .some(({ queries }) => queries.some(({ filters }) => filters.some((one) => `${one.values}` === `${values}`)));
  expect(users).not.toEqual([]);
  await settlesOn(() => users.filter((user) => !hasAsked(user)).map(({ title }) => title), []);
  // One node may well carry no MPLS, say, so a panel may now be empty; but not all of them.
  expect(await panelsAmiss(dashboard, ['data', 'nothing'])).toEqual([]);
  expect((await panelsAmiss(dashboard)).length).toBeLessThan(users.length);
}

const options = () => page.getByTestId('data-testid Select option').filter({ hasNotText: /^(All|Selected \(\d+\))$/ });

/** Picks options of a variable by their text; by default, its second. */
async function choose(label, texts = []) {
  await page.getByRole('combobox', { name: label, exact: true }).press('ArrowDown');
  for (const text of texts) await options().getByText(text, { exact: true }).click();
  if (texts.length === 0)
    await options()
      .nth(Math.min(1, (await eventually(() => options().count())) - 1))
      .click();
  await page.getByRole('tab', { name: 'Dashboards' }).focus();
}

async function chooseLastFiveMinutes() {
  await page.getByRole('button', { name: /^Time range selected/ }).click();
  await page.getByText('Last 5 minutes').click();
}

/** Clicks a linked cell of a table, and its first link if it has several. Gives the cell's text. */
async function followCellLink(cell) {
  const [text, hasMenu] = [await cell.textContent(), await cell.getAttribute('aria-haspopup')];
  await cell.click();
  if (hasMenu)
    await page.getByTestId('data-testid Data links actions tooltip wrapper').getByRole('link').first().click();
  return text;
}

describe.each(DASHBOARDS)('$title', (dashboard) => {
  const [variable] = variablesOf(dashboard);
  const table = panelsOf(dashboard).find((one) => one.type === 'table' && linksOf(one).length > 0);

  test('every panel shows data, and follows a variable', async () => {
    await open(dashboard);
    expect(await panelsAmiss(dashboard)).toEqual([]);

    await choose(variable.label);
    const value = await eventually(() =>
      address()
        .searchParams.getAll(`var-${variable.name}`)
        .find((one) => one !== '$__all'),
    );
    await expectNarrowed(dashboard, variable.name, [value]);
  });

  test("a table's link opens a dashboard on the clicked value", async () => {
    if (!table) throw new Error('No table of this dashboard has a link. Add one, or follow another kind of link here.');
    await open(dashboard);
    const cell = panelById(table.id).getByRole('gridcell').locator('a').first();
    await panelById(table.id).scrollIntoViewIfNeeded();
    const before = page.url();
    const text = await followCellLink(cell);
    await eventually(() => page.url() !== before);

    const target = DASHBOARDS.find(({ uid }) => address().pathname === `/d/${uid}`);
    const carried = variablesOf(target).filter(({ name }) => address().searchParams.get(`var-${name}`) === text);
    expect(carried).toHaveLength(1);
    await expectNarrowed(target, carried[0].name, [text]);
  });
});

describe('the controls', () => {
  test('several values, an ad hoc filter and the time range apply, and a dashboard link carries them', async () => {
    await open(OVERVIEW);
    await choose('Node', ['R1', 'R2', 'R3']);
    await settlesOn(() => legend(BY_NODE), ['R1', 'R2', 'R3']);

    await page.getByPlaceholder('+ label = value').click();
    for (const name of [/^node$/, /^!=Not equal/, /^R2$/])
      await page.getByRole('option').filter({ hasText: name }).click();
    await page.keyboard.press('Escape');
    await settlesOn(() => legend(BY_NODE), ['R1', 'R3']);

    await chooseLastFiveMinutes();
    await page.getByRole('button', { name: 'Path Delay', exact: true }).click();
    await page.getByRole('menuitem', { name: NODE.title }).click();
    await expectNarrowed(NODE, 'node', ['R1', 'R2', 'R3']);
    expect(await legend('Mean delay on arrival, by ingress interface')).toEqual([
      'R1 from-R0',
      'R3 from-R2',
      'R3 from-R4',
    ]);
    const { from, to } = asked.at(-1);
    expect(Math.round((to - from) / 60_000)).toBe(5);
  });

  test('a chained variable offers what the chosen node has, and a row collapses', async () => {
    await open(NODE);
    await choose('Node', ['R1']);
    await expectNarrowed(NODE, 'node', ['R1']);
    await page.getByRole('combobox', { name: 'Egress interface' }).press('ArrowDown');
    // R1 is where the simulated network's two paths part.
    await settlesOn(async () => (await options().allTextContents()).sort(), ['to-R2 (312)', 'to-R4 (313)']);
    await page.keyboard.press('Escape');

    await page.getByRole('button').filter({ hasText: 'By ingress interface' }).click();
    await panel('Slowest ingress interfaces').waitFor({ state: 'detached' });
  });

  test('path changes are marked until switched off, and the panels refresh', async () => {
    await open(OVERVIEW);
    const marks = panel(BY_NODE).getByRole('note');
    // The simulated reroute happens at R1.
    expect(await marks.first().getAttribute('aria-label')).toMatch(/R1/);
    await page.getByRole('switch', { name: 'Path changes' }).press('Space');
    await settlesOn(() => marks.count(), 0);

    expect(address().searchParams.get('refresh')).toBe(OVERVIEW.refresh);
    asked.length = 0;
    await page.getByTestId('data-testid RefreshPicker run button').click();
    await eventually(() => new Set(asked.map(({ panelId }) => panelId)).size === panelsOf(OVERVIEW).length);
  });

  test("a series' link carries its labels and the time range", async () => {
    await open(OVERVIEW);
    await choose('Node', ['R0']);
    await chooseLastFiveMinutes();
    const graph = 'Max delay on arrival, by node and ingress interface';
    await settlesOn(() => legend(graph), ['R0 to-host-1']);
    await settledPanels(page, OVERVIEW.uid);
    // Delay counts from R0, so its line lies on the axis.
    const plot = panel(graph).locator('.u-over');
    const { width, height } = await plot.boundingBox();
    await plot.hover({ position: { x: width / 2, y: height - 2 } });
    await plot.click({ position: { x: width / 2 + 1, y: height - 2 }, delay: 50 });
    await page.getByRole('link', { name: 'This ingress interface' }).click();

    // RFC 9951's Table 2 gives R0 the ingress interface 271.
    await expectNarrowed(NODE, 'ingressInterface', ['271']);
    expect(Object.fromEntries(address().searchParams)).toMatchObject({ 'var-node': 'R0', from: 'now-5m' });
  });
});

describe('a dashboard made for the test, in the light theme and a narrow window', () => {
  const nodes = panelsOf(OVERVIEW).find(({ title }) => title === 'Nodes');
  const withQuery = (changes) => ({ targets: [{ ...nodes.targets[0], ...changes }] });
  const CHANGES = {
    Transformed: { transformations: [{ id: 'organize', options: { renameByName: { node: 'Router' } } }] },
    'Bad query': withQuery({ groupBy: ['nod'] }),
    Empty: withQuery({ filters: [{ dimension: 'node', op: 'in', values: ['R9'] }] }),
    'Unknown type': { type: 'pie' },
    'Unknown transformation': { transformations: [{ id: 'shuffle', options: {} }] },
    'Unknown option': { fieldConfig: { defaults: { custom: { sparkle: true } }, overrides: [] } },
  };
  const panels = Object.entries(CHANGES).map(([title, changes], index) => ({
    ...nodes,
    ...changes,
    title,
    id: index + 1,
    gridPos: { x: 12 * (index % 2), y: 6 * Math.floor(index / 2), w: 12, h: 6 },
  }));
  const dashboard = { ...OVERVIEW, panels };

  test('is transformed, fits, and has each of its faults found', async () => {
    await page.route('**/api/dashboards', (route) => route.fulfill({ json: [dashboard] }));
    await page.setViewportSize({ width: 380, height: 900 });
    await page.getByRole('tab', { name: 'Dashboards' }).click();
    await page.getByRole('button', { name: 'Use the light theme' }).click();
    await page.getByRole('button', { name: 'Use the dark theme' }).waitFor();
    await open(dashboard);

    expect(await panelsAmiss(dashboard)).toEqual([
      expect.stringMatching(/^Bad query: .*"nod"/),
      'Empty: No data',
      'Unknown type: The preview has no stand-in for the panel type "pie".',
      'Unknown transformation: The preview has no stand-in for the transformation "shuffle".',
      'Unknown option: The preview has no stand-in for the field option "custom.sparkle".',
    ]);
    await panel('Transformed').getByRole('columnheader', { name: 'Router' }).waitFor();
    expect(await page.evaluate(() => document.body.scrollWidth)).toBe(380);

    await page.goto('about:blank');
    expect([...new Set(consoleErrors.splice(0))]).toEqual([expect.stringMatching(/^A query failed: .*"nod"/)]);
  });
});
