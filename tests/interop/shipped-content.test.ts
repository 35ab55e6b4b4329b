// Every shipped query, asked of the compiled backend through the real go-plugin and Grafana's SDK.
// Grafana's own part, filling in variables and running a rule's expressions, is played here.
import { createSocket } from 'node:dgram';
import { encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { NONE } from '../../src/model/dimensions';
import { METRICS } from '../../src/model/metrics';
import { MINUTE_MS, SECOND_MS } from '../../src/model/units';
import { CYCLE_MS } from '../../src/simulator/incidents';
import { startSimulator } from '../../src/simulator/sender';
import {
  conditionOf,
  DASHBOARDS,
  DATA_SOURCE,
  panelsOf,
  RULES,
  thresholdOf,
  variablesOf,
  withChoices,
} from '../provisioning/shipped';
import { startGoHost } from '../support/go-host';

const [MAX_DELAY, SILENT_EXPORTER, CLOCK_FAULTS] = RULES;
/** What a graph of 15 minutes, 1000 pixels wide, sends. */
const PANEL_OPTIONS = { intervalMs: 1000, maxDataPoints: 1000 };
/** The start of the last cycle that is over: congestion until minute 2, a reroute from 3 to 5, then calm. */
const CYCLE_START = (Math.floor(Date.now() / CYCLE_MS) - 1) * CYCLE_MS;
const minute = (count) => CYCLE_START + count * MINUTE_MS;

let grafana;
let port;
let simulator;

beforeAll(async () => {
  grafana = await startGoHost({
    uid: DATA_SOURCE.uid,
    jsonData: { ...DATA_SOURCE.jsonData, listen: { udp: '127.0.0.1:0' } },
  });
  port = await grafana.port();
  simulator = await startSimulator({ to: { host: '127.0.0.1', port }, historyMs: 3 * CYCLE_MS });
  await simulator.historySent;
  await simulator.stop();
  await grafana.waitForRecords(simulator.recordsSent);
});

afterAll(async () => {
  await simulator?.stop();
  await grafana?.stop();
});

async function framesOf(model, options) {
  const { status, error, frames } = await grafana.query(model, options);
  expect({ status, error: error || undefined }).toEqual({ status: 200, error: undefined });
  return frames;
}

async function optionsOf({ query }, choices = {}) {
  const body = { filters: withChoices(query.filters, choices), from: Date.now() - 15 * MINUTE_MS, to: Date.now() };
  const answer = await grafana.callResource(`dimensions/${query.dimension}/values`, { body });
  expect(answer.status).toBe(200);
  return answer.body.values.filter((value) => value !== NONE);
}

function expectSeries(frames, { kind, groupBy, metrics }) {
  const ends = kind === 'hops' ? ['from', 'to'] : [];
  for (const { schema, data } of frames) {
    expect(schema.meta.type).toBe('timeseries-multi');
    expect(schema.fields.map(({ type }) => type)).toEqual(['time', 'number']);
    const { labels, config } = schema.fields[1];
    expect(Object.keys(labels).sort()).toEqual([...ends, ...groupBy, 'metric'].sort());
    expect(config.unit).toBe(METRICS[metrics[0]].unit);
    expect(config.displayNameFromDS).not.toMatch(/^$|\{\{/);
    expect(data.values[1].length).toBeGreaterThan(1);
    expect(data.values[1]).not.toContain(null);
  }
  expect(new Set(frames.map(({ schema }) => schema.fields[1].config.displayNameFromDS)).size).toBe(frames.length);
}

function expectTable(frames, { groupBy, metrics }) {
  expect(frames).toHaveLength(1);
  const [{ schema, data }] = frames;
  expect(schema.fields.map(({ name, type }) => `${name}: ${type}`)).toEqual([
    ...groupBy.map((name) => `${name}: string`),
    ...metrics.map((name) => `${name}: number`),
  ]);
  expect(data.values[0].length).toBeGreaterThan(0);
  if (groupBy.length === 0) expect(data.values[0]).toHaveLength(1);
  expect(data.values[groupBy.length]).not.toContain(null);
}

const columnsOf = ({ schema, data }) => Object.fromEntries(schema.fields.map(({ name }, i) => [name, data.values[i]]));

function expectFilled(frame, names) {
  const columns = columnsOf(frame);
  expect(names.filter((name) => !(columns[name]?.length > 0) || columns[name].includes(null))).toEqual([]);
}

function expectNodeGraph([nodes, edges]) {
  expect([nodes, edges].map(({ schema }) => schema.meta.preferredVisualisationType)).toEqual([
    'nodeGraph',
    'nodeGraph',
  ]);
  expectFilled(edges, ['id', 'mainstat', 'color']);
  const { source, target } = columnsOf(edges);
  expect(source.map((from, i) => `${from}>${target[i]}`).sort()).toEqual(['R0>R1', 'R1>R2', 'R1>R4', 'R2>R3', 'R4>R3']);
  expect(columnsOf(nodes).id.sort()).toEqual(['R0', 'R1', 'R2', 'R3', 'R4']);
}

function expectCounts(frames) {
  expect(frames.map(({ schema }) => schema.fields[0].name)).toEqual(['changes', 'flows', 'events']);
  for (const { data } of frames) expect(data.values[0][0]).toBeGreaterThan(0);
}

/** By the panel's type and the query's kind. */
const EXPECT_SHAPE = {
  timeseries: { series: expectSeries, hops: expectSeries },
  table: {
    table: expectTable,
    health: expectTable,
    hops: ([frame], { groupBy, metrics }) => expectFilled(frame, ['from', 'to', ...groupBy, ...metrics, 'order']),
    changes: ([frame]) =>
      expectFilled(frame, ['time', 'node', 'dimension', 'before', 'after', 'meanBefore', 'meanAfter']),
  },
  stat: { table: expectTable, health: expectTable, changes: expectCounts },
  nodeGraph: { hops: expectNodeGraph },
};

describe.each(DASHBOARDS)('$title', (dashboard) => {
  describe.each([
    ['All', {}],
    ['node R1', { node: 'R1' }],
  ])('with %s', (_, choices) => {
    test.each(variablesOf(dashboard))('variable $name has options', async (variable) => {
      expect(await optionsOf(variable, choices)).not.toEqual([]);
    });

    test.each(panelsOf(dashboard))('$title', async ({ type, targets: [target] }) => {
      const frames = await framesOf({ ...target, filters: withChoices(target.filters, choices) }, PANEL_OPTIONS);
      expect(frames).not.toEqual([]);
      EXPECT_SHAPE[type][target.kind](frames, target);
      expect(frames.flatMap(({ schema }) => schema.meta.notices ?? [])).toEqual([]);
    });
  });

  test.each(variablesOf(dashboard))('an option of $name selects data in some panel', async (variable) => {
    const choices = { [variable.name]: (await optionsOf(variable))[0] };
    const targets = panelsOf(dashboard).map(({ targets }) => targets[0]);
    const users = targets.filter(({ filters }) => filters.some(({ values }) => values[0] === `$${variable.name}`));
    const answers = await Promise.all(
      users.map((target) => framesOf({ ...target, filters: withChoices(target.filters, choices) }, PANEL_OPTIONS)),
    );
    expect(answers.some(([frame]) => frame.schema.fields.length > 0)).toBe(true);
  });
});

const ANNOTATIONS = DASHBOARDS.flatMap(({ title, annotations }) => annotations.list.map((one) => ({ title, ...one })));

test.each(ANNOTATIONS)('$title: $name marks the reroute and its end', async ({ target }) => {
  const [frame] = await framesOf(
    { ...target, filters: withChoices(target.filters) },
    { from: minute(0), to: minute(10) },
  );
  expectFilled(frame, ['time', 'timeEnd', 'title', 'text', 'tags']);
  expect(columnsOf(frame).time).toEqual([minute(3), minute(5)]);
});

test('a chained variable offers only what the chosen node has', async () => {
  const variables = variablesOf(DASHBOARDS.find(({ uid }) => uid === 'pathdelay-node'));
  const egress = variables.find(({ name }) => name === 'egressInterface');
  expect((await optionsOf(egress, { node: 'R1' })).sort()).toEqual(['312', '313']);
});

/** The rule's instances at that time, each as its labels' values. */
async function evaluate(rule, timeMs) {
  const [{ model, relativeTimeRange }] = rule.data;
  const range = { from: timeMs - relativeTimeRange.from * SECOND_MS, to: timeMs - relativeTimeRange.to * SECOND_MS };
  const frames = await framesOf(model, { ...range, fromAlert: true });
  const isReduced = conditionOf(rule).expression !== 'A';
  const instances = frames.map(({ schema, data }) => {
    expect(schema.meta.type).toBe(isReduced ? 'timeseries-multi' : 'numeric-multi');
    const values = data.values.at(-1);
    expect(values).not.toContain(null);
    if (!isReduced) expect(values).toHaveLength(1);
    const name = model.groupBy.map((label) => schema.fields.at(-1).labels[label]).join(' ');
    return { name, isFiring: Math.max(...values) > thresholdOf(rule) };
  });
  const names = (list) => list.map(({ name }) => name).sort();
  expect(new Set(names(instances)).size).toBe(instances.length);
  return { all: names(instances), firing: names(instances.filter(({ isFiring }) => isFiring)) };
}

async function sendRecordOfR4(endMs, minUs, maxUs) {
  const template = {
    id: 300,
    fields: [field(130, 4), field(10, 4), field(2, 4), field(531, 4), field(532, 4), field(153, 8)],
  };
  const sets = [encodeTemplateSet(template), encodeDataSet(template, [['192.0.2.14', 41, 1, minUs, maxUs, endMs]])];
  const { records } = await grafana.status();
  const socket = createSocket('udp4');
  socket.send(encodeMessage({ exportSeconds: Math.floor(Date.now() / SECOND_MS) }, sets), port, '127.0.0.1', () =>
    socket.close(),
  );
  await grafana.waitForRecords(records + 1);
}

describe('alert rules', () => {
  const INGRESSES = ['R0 271', 'R1 301', 'R2 22', 'R3 852', 'R3 853', 'R4 41'];

  test('silent exporter: one instance for each node, and none fires', async () => {
    const { all, firing } = await evaluate(SILENT_EXPORTER, Date.now());
    expect(all.map((name) => name.split(' ')[0])).toEqual(['R0', 'R1', 'R2', 'R3', 'R4']);
    expect(firing).toEqual([]);
  });

  test.each([
    ['in calm', -0.1, []],
    ['from the first records of the congestion', 0.1, ['R2 22', 'R3 852']],
    ['while the congestion is in its five minutes', 6.5, ['R2 22', 'R3 852']],
    ['after that, although the reroute is in them', 7.1, []],
  ])('max delay %s', async (_, minutes, firing) => {
    expect(await evaluate(MAX_DELAY, minute(minutes))).toEqual({ all: INGRESSES, firing });
  });

  test('max delay fires for one single slow record, and clears five minutes later', async () => {
    const endMs = minute(-4.5);
    const firingAfter = async (minutes) => (await evaluate(MAX_DELAY, endMs + minutes * MINUTE_MS)).firing;
    expect(await firingAfter(0.1)).toEqual([]);
    await sendRecordOfR4(endMs, 300, thresholdOf(MAX_DELAY) + 1);
    expect(await firingAfter(0.1)).toEqual(['R4 41']);
    expect(await firingAfter(4.4)).toEqual(['R4 41']);
    // By then the next congestion has begun, which does not pass R4.
    expect(await firingAfter(5.2)).toEqual(['R2 22', 'R3 852']);
  });

  test('clock faults fire for the interface of one negative delay', async () => {
    expect(await evaluate(CLOCK_FAULTS, Date.now())).toEqual({ all: INGRESSES, firing: [] });
    await sendRecordOfR4(Date.now() - MINUTE_MS, -7, -3);
    expect(await evaluate(CLOCK_FAULTS, Date.now())).toEqual({ all: INGRESSES, firing: ['R4 41'] });
  });
});
