import { LiveChannelEventType, LoadingState } from '@grafana/data';
import { config, setGrafanaLiveSrv } from '@grafana/runtime';
import { lastValueFrom, Subject } from 'rxjs';
import { applyPreset, PRESET_GROUPS } from '../../src/frontend/queries/presets';
import { withKind } from '../../src/frontend/queries/switch-kind';
import { parseQuery } from '../../src/model/query';
import { KINDS } from '../../src/model/query-kinds';
import { failure, installGrafana, RANGE } from './support/grafana';
import { ALL } from './support/template-service';

const filter = (dimension, op, ...values) => ({ dimension, op, values });

function sentQuery(query, variables = [], adHoc = undefined, scopedVars = {}) {
  return installGrafana({}, variables).dataSource.applyTemplateVariables({ refId: 'A', ...query }, scopedVars, adHoc);
}

describe('variables', () => {
  const AWKWARD = ['a,b', 'et-0/0/1.(2)|x', '$other', '$&', '{x}'];
  const filtersWith = (variable, given, scopedVars?) =>
    sentQuery(
      { filters: [given] },
      [
        { name: 'v', ...variable },
        { name: 'other', value: 'wrong' },
      ],
      [],
      scopedVars,
    ).filters;

  test.each([
    ['one value', 'R1', ['$v'], ['R1']],
    ['several values, beside a fixed one', ['R1', 'R2'], ['${v}', 'R3', 'R1'], ['R1', 'R2', 'R3']],
    ['values inside text', ['1', '2'], ['65000:$v'], ['65000:1', '65000:2']],
    ['commas, pattern characters and dollars', AWKWARD, ['$v'], AWKWARD],
    ['a name that is no variable', 'R1', ['$price'], ['$price']],
    ['no value, which matches nothing', '', ['$v'], []],
  ])('%s', (_, value, values, expected) => {
    expect(filtersWith({ value }, filter('node', 'in', ...values))).toEqual([filter('node', 'in', ...expected)]);
  });

  test('in a pattern, each value matches itself and nothing else', () => {
    const [{ values }] = filtersWith({ value: [...AWKWARD, 'R.'] }, filter('node', 'matches', '$v-\\d'));
    const pattern = new RegExp(`^(?:${values[0]})$`);
    for (const value of AWKWARD) expect(`${value}-1`).toMatch(pattern);
    for (const other of ['R1-1', 'x-1', 'a-1', 'wrong-1', 'a,b']) expect(other).not.toMatch(pattern);
  });

  test.each([undefined, '.*', ALL])('All is no filter, with the custom value %s', (allValue) => {
    for (const op of ['in', 'notIn', 'matches']) {
      expect(filtersWith({ value: [ALL], options: ['R1'], allValue }, filter('node', op, '$v'))).toEqual([]);
    }
  });

  test('All inside text keeps the filter', () => {
    const filters = filtersWith({ value: [ALL], options: ['1', '2'] }, filter('bgpCommunity', 'in', '65000:$v'));
    expect(filters[0].values).toEqual(['65000:1', '65000:2']);
  });

  test('a repeated panel keeps its own value under All', () => {
    const filters = filtersWith({ value: [ALL] }, filter('node', 'in', '$v'), { v: { value: 'R2' } });
    expect(filters).toEqual([filter('node', 'in', 'R2')]);
  });

  test('a value called All is a value, and an empty text box is no filter', () => {
    expect(filtersWith({ value: 'All' }, filter('node', 'in', '$v'))).toHaveLength(1);
    expect(filtersWith({ type: 'textbox', value: '' }, filter('node', 'in', '$v'))).toEqual([]);
  });

  test('too many combinations are refused', () => {
    const value = Array.from({ length: 101 }, (_, i) => `${i}`);
    expect(() => filtersWith({ value }, filter('bgpCommunity', 'in', '$v:$v'))).toThrow('more than 10000 values');
  });

  test('they also name dimensions and metrics', () => {
    const variables = [
      { name: 'by', value: ['nextHop', 'dscp'] },
      { name: 'metric', value: 'mean' },
    ];
    const query = sentQuery({ groupBy: ['node', '$by'], metrics: ['$metric'], legend: '$metric {{node}}' }, variables);
    expect(query).toMatchObject({ groupBy: ['node', 'nextHop', 'dscp'], metrics: ['mean'], legend: 'mean {{node}}' });
  });

  test('a chained variable asks with the value of the one before, and shows names', async () => {
    const route = 'POST /resources/dimensions/egressInterface/values';
    const routes = { [route]: () => ({ values: ['312', '7'], names: { 312: 'et-0' } }) };
    const { dataSource, sent } = installGrafana(routes, [{ name: 'node', value: 'R1' }]);
    const targets = [{ dimension: 'egressInterface', filters: [filter('node', 'in', '$node')] }];
    const { data } = await lastValueFrom(dataSource.variables.query({ targets, range: RANGE }));
    expect(sent(route)).toMatchObject([{ filters: [filter('node', 'in', 'R1')], from: 1_000_000, to: 1_900_000 }]);
    expect(data[0].fields).toMatchObject([
      { name: 'text', values: ['et-0 (312)', '7'] },
      { name: 'value', values: ['312', '7'] },
    ]);
  });

  test("a variable given as plain text fails with the backend's sentence", async () => {
    const { dataSource } = installGrafana({ 'POST /resources/dimensions/nod/values': failure(400, 'Did you mean?') });
    await expect(lastValueFrom(dataSource.variables.query({ targets: ['nod'] }))).rejects.toThrow('Did you mean?');
  });
});

describe('ad hoc filters', () => {
  const OPERATORS = { '=': 'in', '!=': 'notIn', '=~': 'matches', '!~': 'notMatches' };
  test.each(Object.entries({ ...OPERATORS, '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' }))('%s', (operator, op) => {
    const query = sentQuery({}, [{ name: 'v', value: 'wrong' }], [{ key: 'node', operator, value: '$v' }]);
    expect(query.filters).toEqual([filter('node', op, '$v')]);
  });

  test.each(Object.entries({ '=|': 'in', '!=|': 'notIn' }))('%s', (operator, op) => {
    const query = sentQuery({}, [], [{ key: 'node', operator, value: 'a', values: ['a', 'b,c'] }]);
    expect(query.filters).toEqual([filter('node', op, 'a', 'b,c')]);
  });

  test('an unknown operator is an error, not a missing filter', () => {
    expect(() => sentQuery({}, [], [{ key: 'node', operator: '<>', value: 'a' }])).toThrow('unknown operator "<>"');
  });

  test('a health query takes only those that it knows', () => {
    const adHoc = ['nextHop', 'Node', 'metric'].map((key) => ({ key, operator: '=', value: 'x' }));
    expect(sentQuery({ kind: 'health' }, [], adHoc).filters).toEqual([filter('Node', 'in', 'x')]);
  });

  test('for hops, a node means the hops that leave it, and other kinds skip the ends', () => {
    const adHoc = ['node', 'to'].map((key) => ({ key, operator: '=', value: 'x' }));
    expect(sentQuery({ kind: 'hops' }, [], adHoc).filters).toEqual([
      filter('from', 'in', 'x'),
      filter('to', 'in', 'x'),
    ]);
    expect(sentQuery({}, [], adHoc).filters).toEqual([filter('node', 'in', 'x')]);
  });

  test('values are narrowed by the filters on other keys', async () => {
    const route = 'POST /resources/dimensions/dscp/values';
    const { dataSource, sent } = installGrafana({ [route]: () => ({ values: ['46'], names: {} }) });
    const filters = ['node', 'dscp'].map((key) => ({ key, operator: '=', value: '1' }));
    expect(await dataSource.getTagValues({ key: 'dscp', filters })).toEqual([{ text: '46', value: '46' }]);
    expect(sent(route)[0].filters).toEqual([filter('node', 'in', '1')]);
  });
});

describe('saved queries', () => {
  test("one without a version gets today's version, spelling and defaults", () => {
    const saved = { kind: 'Table', filters: [{ dimension: 'IPNextHopIPv6Address', values: [1] }] };
    const expected = { version: 1, kind: 'table', metrics: ['max'], groupBy: ['node'] };
    expect(sentQuery(saved)).toMatchObject({ ...expected, filters: [filter('nextHop', 'in', '1')] });
  });

  test.each([{ version: 2 }, { kind: 'pie' }, { metrics: 'max' }, { filters: [null] }])(
    '%j reaches the backend unchanged, to be refused there',
    (saved) => {
      expect(sentQuery(saved)).toEqual({ refId: 'A', ...saved });
      expect(() => parseQuery(saved)).toThrow();
    },
  );

  test('every preset is valid from every kind, and after a change to every kind', () => {
    const hops = {
      refId: 'A',
      kind: 'hops',
      view: 'graph',
      filters: [filter('from', 'in', 'R1'), filter('to', 'in', 'R2')],
    };
    const switched = (query) => Object.keys(KINDS).map((kind) => withKind(query, kind));
    for (const preset of Object.values(PRESET_GROUPS).flat()) {
      const queries = switched(hops).flatMap((before) => switched(applyPreset(before, preset)));
      for (const query of queries) expect(parseQuery(query).notices).toEqual([]);
    }
  });

  test('a switch to hops and back keeps the question', () => {
    const series = { kind: 'series', groupBy: ['node', 'nextHop'], filters: [filter('node', 'in', 'R1')] };
    const hops = withKind({ ...series, metrics: ['max'] }, 'hops');
    expect(hops).toMatchObject({ view: 'series', metrics: ['mean'], groupBy: ['nextHop'] });
    expect(hops.filters).toEqual([filter('from', 'in', 'R1')]);
    expect(withKind(hops, 'series')).toEqual({ ...series, metrics: ['max'] });
  });

  test('an annotation asks for events, with a saved query or without', () => {
    const { prepareQuery } = installGrafana().dataSource.annotations;
    expect(parseQuery(prepareQuery({}))).toMatchObject({ kind: 'changes', view: 'events' });
    expect(prepareQuery({ target: { flowBy: [] } })).toMatchObject({ kind: 'changes', view: 'events', flowBy: [] });
  });

  test('Explore adds filters and describes the result', () => {
    const { dataSource } = installGrafana();
    const clicks = [
      ['ADD_FILTER', 'node', 'R1'],
      ['ADD_FILTER', 'node', 'R2'],
      ['ADD_FILTER_OUT', 'dscp', '0'],
      ['ADD_FILTER_OUT', 'dscp', '8'],
    ];
    const query = clicks.reduce(
      (before, [type, key, value]) => dataSource.modifyQuery(before, { type, options: { key, value } }),
      { refId: 'A', limit: 5, stepMs: 60_000 },
    );
    expect(dataSource.getQueryDisplayText(query)).toBe(
      'Time series: max by node where node = R2 and dscp != 0 or 8, top 5, every 1m',
    );
  });
});

describe('live', () => {
  const frame = (...values) => ({ schema: { fields: [{ name: 'max', type: 'number' }] }, data: { values: [values] } });
  const LIVE = { refId: 'A', live: true, filters: [filter('node', 'in', '$v')] };

  async function watch(targets, changes = {}, variable = 'R1') {
    config.liveEnabled = true;
    const results = Object.fromEntries(targets.map(({ refId }) => [refId, { frames: [frame(1)] }]));
    const routes = { 'POST /api/ds/query': () => ({ results }) };
    const { dataSource } = installGrafana(routes, [{ name: 'v', value: variable }]);
    const [events, channels, answers] = [new Subject(), [], []];
    setGrafanaLiveSrv({ getStream: (address) => (channels.push(address), events) });
    let subscription;
    await new Promise((resolve) => {
      const request = { targets, range: RANGE, scopedVars: {}, intervalMs: 1000, ...changes };
      subscription = dataSource.query(request).subscribe((answer) => resolve(answers.push(answer)));
    });
    return { events, channels, subscription, last: () => answers.at(-1) };
  }

  test('each packet replaces the last, other queries stay, and leaving unsubscribes', async () => {
    const { events, channels, subscription, last } = await watch([LIVE, { refId: 'B' }]);
    expect(channels).toMatchObject([{ scope: 'ds', stream: 'one', namespace: 'one' }]);
    expect(channels[0].data).toMatchObject({ windowMs: 900_000, query: { filters: [filter('node', 'in', 'R1')] } });
    for (const message of [frame(2, 3), frame(4)]) events.next({ type: LiveChannelEventType.Message, message });
    expect(last().state).toBe(LoadingState.Streaming);
    expect(last().data.map(({ refId, fields }) => `${refId} ${fields[0].values}`)).toEqual(['A 4', 'B 1']);
    subscription.unsubscribe();
    expect(events.observed).toBe(false);
  });

  test('the channel follows the question, not the name of the query', async () => {
    const pathOf = async (...given) => (await watch(...given)).channels[0].path;
    const path = await pathOf([LIVE]);
    expect(path).toMatch(/^series\/[0-9a-f]{16}$/);
    expect(await pathOf([{ ...LIVE, refId: 'Z' }])).toBe(path);
    expect(await pathOf([LIVE], {}, 'R2')).not.toBe(path);
  });

  test.each([
    ['fails', (events) => events.error(new Error())],
    ['closes', (events) => events.complete()],
    ['reports an error', (events) => events.next({ type: LiveChannelEventType.Status, error: 'denied' })],
  ])('a channel that %s leaves the data with a warning', async (_, interrupt) => {
    const { events, last } = await watch([LIVE]);
    interrupt(events);
    expect(last().data).toMatchObject([{ fields: [{ values: [1] }], meta: { notices: [{ severity: 'warning' }] } }]);
  });

  test.each([
    ['a range in the past', LIVE, { range: { ...RANGE, raw: { from: 'now-2h', to: 'now-1h' } } }],
    ['a table', { ...LIVE, kind: 'table' }, {}],
    ['a mixed panel', LIVE, { requestId: 'mixed-0-1' }],
  ])('%s is asked once', async (_, query, changes) => {
    const { channels, last } = await watch([query], changes);
    expect([channels, last().state]).toEqual([[], LoadingState.Done]);
  });
});
