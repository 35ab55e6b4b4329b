// Every query that release 0.1.0 saved in a dashboard, a variable, an annotation, an alert rule or a preset.
import { upgradeQuery, upgradeVariableQuery } from '../../src/frontend/queries/saved-query';
import { withChoices } from '../provisioning/shipped';
import type { JsonFrame } from '../support/plugin-client';
import { NODES, RANGE, sendNetwork, withRelativeTimes } from './surface-support/network';
import { releasedAnswers, SAVED_QUERIES } from './surface-support/released';
import { useWorkbench } from './surface-support/workbench';

const { panels, variables, annotations, rules, presets } = SAVED_QUERIES;
const { expectAtLeast, expectSame } = releasedAnswers('panels');
const workbench = useWorkbench();

/** What a panel that is 1000 pixels wide sends. */
const PANEL = { ...RANGE, intervalMs: 1000, maxDataPoints: 1000 };
const CHOICES = [
  ['All', {}],
  ['R1 and 65000:900', { node: 'R1', bgpCommunity: '65000:900' }],
];

let grafana;

beforeAll(async () => {
  grafana = await workbench.backend({ jsonData: { listen: { udp: '127.0.0.1:0' }, nodes: NODES } });
  await sendNetwork(await grafana.port(), () => grafana.status());
});

/** Fields go by name, so that a frame may gain some. Health's figures and their order follow the clock. */
function describeFrame({ schema: { fields, ...schema }, data }: JsonFrame, kind?: string) {
  const described = fields.map(({ name, ...field }, i) => {
    const ofHealth = field.type === 'string' ? data.values[i].toSorted() : undefined;
    const values = kind === 'health' ? ofHealth : data.values[i];
    return [[name, ...Object.values(fields.length > 2 ? (field.labels ?? {}) : {})].join(' '), { ...field, values }];
  });
  return withRelativeTimes({ ...schema, fields: Object.fromEntries(described) });
}

async function expectFrames(title: string, query, options: object = PANEL) {
  const { status, error, frames } = await grafana.query(query, options);
  expect({ status, error }).toEqual({ status: 200 });
  expect(frames).not.toEqual([]);
  for (const { data } of frames) expect(data.values[0].length).toBeGreaterThan(0);
  const labelsOf = ({ schema }) => JSON.stringify(schema.fields[0].labels);
  if (query.kind === 'health') frames.sort((a, b) => labelsOf(a).localeCompare(labelsOf(b)));
  expectAtLeast(
    title,
    frames.map((frame) => describeFrame(frame, query.kind)),
  );
}

/** Grafana's server sends a query as it was saved. In a browser, the data source upgrades it first. */
async function expectPanel(title: string, saved, choices = {}) {
  const query = { ...saved, filters: withChoices(saved.filters ?? [], choices) };
  await expectFrames(title, query);
  await expectFrames(title, upgradeQuery(query));
}

describe.each(CHOICES)('with the variables set to %s', (label, choices) => {
  test.each(panels)('$title', ({ title, query }) => expectPanel(`${title}, ${label}`, query, choices));

  test.each(annotations)('$title', ({ title, query }) => expectPanel(`${title}, ${label}`, query, choices));

  test.each(variables)('$title', async ({ title, query }) => {
    const { dimension, filters } = upgradeVariableQuery(query);
    const body = { ...RANGE, filters: withChoices(filters, choices), limit: 10_000 };
    const answer = await grafana.callResource(`dimensions/${dimension}/values`, { body });
    expect(answer.body.values).not.toEqual([]);
    expectSame(`${title}, ${label}`, answer);
  });
});

test.each(presets)('$title', ({ title, query }) => expectPanel(title, query));

test.each(rules)('alert rule $title', ({ title, query }) => expectFrames(title, query, { ...RANGE, fromAlert: true }));

const VIEWS = [
  { kind: 'series', metrics: ['max', 'mean'], legend: '{{node}} ({{metric}})' },
  { kind: 'table', metrics: ['max', 'mean'] },
  { kind: 'health', metrics: ['lossPercent', 'silentSeconds'] },
  ...['table', 'series', 'graph'].map((view) => ({ kind: 'hops', view, metrics: ['mean', 'maxAtLeast'] })),
  ...['table', 'events', 'count'].map((view) => ({ kind: 'changes', view })),
].map((query) => ({ title: `${query.kind} ${query.view ?? ''}`.trim(), query }));

describe.each(VIEWS)('a query made in the editor, $title', ({ title, query }) => {
  test('in a panel', () => expectPanel(`${title} in a panel`, query));

  test('in an alert rule', () => expectFrames(`${title} in an alert rule`, query, { ...RANGE, fromAlert: true }));
});

test('a live panel', async () => {
  const query = { kind: 'series', metrics: ['max', 'mean'], stepMs: 60_000, live: true };
  const { status, frame } = await grafana.subscribeStream('series/panel', { query, windowMs: 30 * 60_000 });
  expect([status, frame.data.values[0].length]).toEqual(['OK', 6]);
  expectAtLeast('a live panel', describeFrame(frame));
});
