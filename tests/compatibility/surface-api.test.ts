// The routes of release 0.1.0, with its dimensions, metrics and filters, over HTTP and as the backend's resources.
import { NODES, RANGE, sendNetwork, withRelativeTimes } from './surface-support/network';
import { keysOf, NAMES, releasedAnswers } from './surface-support/released';
import { useWorkbench } from './surface-support/workbench';

const { expectSame, expectAtLeast } = releasedAnswers('api');
const workbench = useWorkbench();

let collector;
let grafana;

beforeAll(async () => {
  const jsonData = { listen: { udp: '127.0.0.1:0' }, nodes: NODES };
  [collector, grafana] = await Promise.all([
    workbench.collector(['--config', workbench.file('config.json', jsonData)]),
    workbench.backend({ jsonData }),
  ]);
  await sendNetwork(collector.udpPort, collector.status);
  await sendNetwork(await grafana.port(), () => grafana.status());
});

async function overHttp(route: string, { body, method = body ? 'POST' : 'GET' }: { body?; method?: string } = {}) {
  const response = await collector.request(`/api/v1/${route}`, { method, body: body && JSON.stringify(body) });
  return { status: response.status, body: await response.json() };
}

const KIND_VIEWS = NAMES.kinds.flatMap(({ kind, metrics, views }) =>
  (views.length > 0 ? views : [undefined]).map((view) => ({
    title: `${kind} ${view ?? ''}`.trim(),
    query: { kind, view, metrics },
  })),
);

const FILTERS = [
  ['in', 'nextHop', ['192.0.2.12/31', '2001:db8::14']],
  ['notIn', 'innerProtocol', ['(none)']],
  ['matches', 'node', ['R[12]']],
  ['notMatches', 'node', ['R[12]']],
  ...['lt', 'lte', 'gt', 'gte'].map((op) => [op, 'egressInterface', ['114']]),
];

const QUERY_KEYS = {
  'no key but the range': {},
  'version and what Grafana keeps beside a query': {
    ...{ version: 1, refId: 'A', datasource: { uid: 'a' }, datasourceId: 1, queryCachingTTL: 1, queryType: '' },
    ...{ hide: false, key: 'Q-1', legend: '{{node}}', live: true },
  },
  'names in any letter case': { kind: 'TABLE', metrics: ['Mean'], groupBy: ['NODE', 'vrfname'] },
  'an empty groupBy': { kind: 'table', groupBy: [] },
  'from and to': { from: RANGE.from + 60_000, to: RANGE.from + 180_000 },
  stepMs: { stepMs: 10_000 },
  flowBy: { kind: 'changes', flowBy: ['vrf'] },
  'an empty flowBy': { kind: 'hops', flowBy: [] },
  'filters on the ends of a hop': {
    kind: 'hops',
    groupBy: ['egressInterface'],
    filters: [
      { dimension: 'from', values: ['R1'] },
      { dimension: 'to', op: 'notIn', values: ['R2'] },
    ],
  },
  limit: { kind: 'table', limit: 2 },
  strict: { kind: 'table', strict: true },
};

/** Programs read a notice's severity, and people its text, which may be reworded. */
const comparable = ({ notices, ...answer }) => ({
  ...withRelativeTimes(answer),
  notices: notices.map(({ text, ...notice }) => ({ ...notice, text: typeof text })),
});

describe.each([
  ['HTTP', overHttp],
  ['resource', (route, options?) => grafana.callResource(route, options)],
])('%s', (_, ask) => {
  async function answerTo(query) {
    const { status, body } = await ask('query', { body: { ...RANGE, ...query } });
    expect([status, body.error]).toEqual([200, undefined]);
    expect((body.rows ?? body.series).length).toBeGreaterThan(0);
    return comparable(body);
  }

  describe('POST query', () => {
    test.each(KIND_VIEWS)('$title, with all its metrics', async ({ title, query }) => {
      const answer = await answerTo(query);
      expectSame(title, query.kind === 'health' ? keysOf(answer).sort() : answer);
    });

    test.each(NAMES.kinds.filter(({ kind }) => kind !== 'health'))('$kind, with its defaults', async ({ kind }) => {
      expectSame(`${kind} by default`, await answerTo({ kind }));
    });

    test.each(Object.entries(QUERY_KEYS))('%s', async (title, query) => expectSame(title, await answerTo(query)));

    test.each([{ intervalMs: 300_000 }, { maxDataPoints: 2 }])('%j makes the step longer', async (query) => {
      expectSame(Object.keys(query)[0], (await answerTo(query)).stepMs);
    });

    test.each(FILTERS)('the filter %s', async (op, dimension, values) => {
      const query = { kind: 'table', groupBy: ['node', dimension], filters: [{ dimension, op, values }] };
      expectSame(`filter ${op}`, await answerTo(query));
    });
  });

  describe.each(NAMES.dimensions)('the dimension $name', ({ name, aliases }) => {
    test.each([name, ...aliases])('groups, filters and lists its values as %s', async (dimension) => {
      const table = await answerTo({ kind: 'table', groupBy: [dimension] });
      expectSame(`grouped by ${name}`, table);

      const row = table.rows.find(({ labels }) => labels[name] !== '(none)');
      const filters = [{ dimension, values: [row.labels[name]] }];
      expect((await answerTo({ kind: 'table', groupBy: [name], filters })).rows).toEqual([row]);

      expectSame(`values of ${name}`, await ask(`dimensions/${dimension}/values`));
    });
  });

  test('GET dimensions', async () => {
    const { status, body } = await ask('dimensions');
    expectSame('dimensions', [status, ...keysOf(body).sort()]);
    for (const { name, type, aliases } of NAMES.dimensions) {
      const listed = body.dimensions.find((dimension) => dimension.name === name);
      expect(listed).toMatchObject({ type, aliases: expect.arrayContaining(aliases), present: true });
    }
  });

  test.each([
    ['search', { search: 'to-r4' }],
    ['filters', { filters: [{ dimension: 'node', values: ['R1'] }] }],
    ['from', { from: RANGE.to - 60_000, filters: [{ dimension: 'vrf', values: ['300'] }] }],
    ['to', { to: RANGE.from + 60_000 }],
    ['limit', { limit: 2 }],
  ])('GET and POST dimensions/NAME/values take %s', async (name, body) => {
    const route = 'dimensions/egressInterface/values';
    const texts = Object.entries(body).map(([key, value]) => [key, key === 'search' ? value : JSON.stringify(value)]);
    for (const answer of [await ask(`${route}?${new URLSearchParams(texts)}`), await ask(route, { body })]) {
      expect(answer.body.values.length).toBeGreaterThan(0);
      expectSame(`values with ${name}`, comparable(answer.body));
    }
  });

  test('GET status', async () => {
    expect(await ask('status')).toMatchObject({ status: 200, body: { records: 72, packets: 360 } });
  });

  test.each([
    [400, 'invalid_request', 'query', { body: [] }],
    [400, 'invalid_query', 'query', { body: { groupBy: ['nod'] } }],
    [404, 'not_found', 'nothing', {}],
    [405, 'method_not_allowed', 'query', {}],
  ])('the error %d %s', async (status, code, route, options) => {
    expect(await ask(route, options)).toEqual({ status, body: { error: { code, message: expect.any(String) } } });
  });
});

test('GET /healthz', async () => {
  const response = await collector.request('/healthz');
  expectSame('healthz', [response.status, await response.text()]);
});

test('a web page gets the error 403 forbidden', async () => {
  const response = await collector.request('/api/v1/status', { headers: { origin: 'https://example.net' } });
  expect([response.status, (await response.json()).error.code]).toEqual([403, 'forbidden']);
});

test('Save & test', async () => {
  expect((await grafana.checkHealth()).status).toBe('OK');
});

test('the resource takeover moves a port and its data to another data source', async () => {
  const old = grafana.with({ uid: 'old' });
  const port = await old.port();
  await sendNetwork(port, () => old.status());
  const heir = grafana.with({ uid: 'heir', jsonData: { listen: { udp: `127.0.0.1:${port}` }, nodes: NODES } });

  const refused = await heir.callResource('query', { body: { strict: true } });
  expect([refused.status, refused.body.error.code]).toEqual([503, 'listener_down']);
  expectAtLeast('GET takeover', await heir.callResource('takeover'));
  expectAtLeast('POST takeover', await heir.callResource('takeover', { body: { uid: 'old' } }));
  const { body } = await heir.callResource('query', { body: { kind: 'table', ...RANGE } });
  expectSame('table by default', comparable(body));
  expect(await heir.port()).toBe(port);
});
