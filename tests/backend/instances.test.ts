import { startBackend, type RunningBackend } from '../support/backend';
import { columnsOf, feed, freeUdpPort, isUdpPortFree, listeningOn, overallMax } from './traffic';

let backend: RunningBackend;
beforeAll(async () => (backend = await startBackend()));
afterAll(() => backend.stop());

let lastOrgId = 1;
/** A data source in an organisation that no other test uses. */
const fresh = (options = {}) => backend.with({ orgId: ++lastOrgId, ...options });
const named = (name: string) => listeningOn(0, { nodes: [{ address: '127.0.0.1', name }] });
const nodeOf = async (client) => columnsOf((await client.query({ kind: 'table' })).frames[0]).node[0];

test('organisations, and the data sources within one, stay apart', async () => {
  const first = fresh();
  const clients = [first, first.with({ uid: 'second' }), fresh()];
  await Promise.all(clients.map((client, index) => feed(client, [{ max: index + 1 }])));
  expect(await Promise.all(clients.map(overallMax))).toEqual([1, 2, 3]);
});

test('simultaneous first requests start one collector', async () => {
  const client = fresh();
  expect(new Set(await Promise.all([client.port(), client.port(), client.port()])).size).toBe(1);
});

test('an edit keeps the data, and a request from before it does not undo it', async () => {
  const before = fresh({ jsonData: named('old'), lastUpdatedMS: 1000 });
  await feed(before, [{ max: 5 }]);
  expect(await nodeOf(before.with({ jsonData: named('same second') }))).toBe('same second');
  const after = before.with({ jsonData: named('new'), lastUpdatedMS: 2000 });
  expect(await nodeOf(after)).toBe('new');
  expect(await nodeOf(before)).toBe('new');
  expect(await overallMax(after)).toBe(5);
});

test.each([
  [{ alow: [] }, 'Did you mean "allow"'],
  [{ allow: ['10.0.0.0/33'] }, 'allow[0]'],
  [{ files: { tlsKey: 'key.pem' } }, 'secureJsonData'],
  [{ mode: 'remote' }, 'URL'],
  ['{"listen"', 'not valid JSON'],
])('the settings %j are refused, while collection goes on', async (jsonData, cause) => {
  const good = fresh();
  await feed(good, [{ max: 5 }]);
  const port = await good.port();

  const bad = good.with({ jsonData, lastUpdatedMS: 2 });
  expect(await bad.checkHealth()).toEqual({ status: 'ERROR', message: expect.stringContaining(cause) });
  expect(await bad.query({})).toMatchObject({ status: 400, error: expect.stringContaining(cause) });
  expect(await isUdpPortFree(port)).toBe(false);
  expect(await overallMax(good.with({ lastUpdatedMS: 3 }))).toBe(5);
});

test("Grafana's own keys are no settings, and no HTTP listener opens", async () => {
  const listen = { udp: '127.0.0.1:0', http: '127.0.0.1:0' };
  const client = fresh({ jsonData: { listen, manageAlerts: true, httpHeaderName1: 'X', pdcInjected: true } });
  expect((await client.status()).listeners).toMatchObject([{ transport: 'udp', listening: true }]);
});

test('an organisation cannot use up the places of the others', async () => {
  const client = fresh({ jsonData: { mode: 'remote' } });
  for (let index = 0; index < 100; index++) await client.with({ uid: `source${index}` }).checkHealth();
  expect((await client.checkHealth()).message).toContain('at most 100 data sources');
  expect((await fresh().status()).records).toBe(0);
});

describe('takeover', () => {
  async function contested() {
    const port = await freeUdpPort();
    const holder = fresh({ uid: 'old', name: 'Old one', jsonData: listeningOn(port) });
    await feed(holder, [{ max: 42 }]);
    return { port, holder, heir: holder.with({ uid: 'new', name: 'New one' }) };
  }
  const takeOver = (client) => client.callResource('takeover', { body: { uid: 'old' } });

  test('moves the port and the data, and only when an Admin asks', async () => {
    const { port, holder, heir } = await contested();
    expect(await heir.checkHealth()).toEqual({
      status: 'ERROR',
      message: expect.stringMatching(/"Old one".*take over/),
    });
    expect((await heir.callResource('takeover')).body).toEqual({ candidates: [{ uid: 'old', name: 'Old one' }] });
    expect((await takeOver(heir.with({ role: 'Editor' }))).status).toBe(403);
    expect(await overallMax(heir)).toBeUndefined();

    expect(await takeOver(heir)).toEqual({ status: 200, body: { candidates: [] } });
    expect(await heir.port()).toBe(port);
    expect(await overallMax(heir)).toBe(42);
    await feed(heir, [{ max: 43 }]);
    expect(await overallMax(heir)).toBe(43);
    expect(await overallMax(holder)).toBeUndefined();
    expect((await holder.checkHealth()).status).toBe('ERROR');
  });

  test('neither reaches nor reveals another organisation', async () => {
    const { port, holder, heir } = await contested();
    const outsider = heir.with({ orgId: ++lastOrgId });
    const { status, message } = await outsider.checkHealth();
    expect(status).toBe('ERROR');
    expect(message).toContain(String(port));
    expect(message).not.toMatch(/Old one|"old"/);
    expect((await outsider.callResource('takeover')).body).toEqual({ candidates: [] });
    expect((await takeOver(outsider)).status).toBe(404);
    expect(await overallMax(holder)).toBe(42);
  });

  test('needs a contested port', async () => {
    const { holder } = await contested();
    expect((await takeOver(holder.with({ uid: 'other', jsonData: listeningOn(0) }))).status).toBe(404);
  });
});
