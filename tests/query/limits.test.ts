import { packetOf, T0, TestDatabase, type Cell } from '../support/database';

function withPorts(count: number, db = new TestDatabase()) {
  const records = Array.from({ length: count }, (_, port): Cell[] => [[7, 2, port], [532, 2, port]]); // prettier-ignore
  for (let i = 0; i < count; i += 5000) db.sendAll(records.slice(i, i + 5000));
  return db;
}

describe('an asker who cannot see notices', () => {
  test('gets every group by default', async () => {
    const db = withPorts(150);
    expect((await db.table({ groupBy: ['sourcePort'] })).rows).toHaveLength(100);
    expect((await db.table({ groupBy: ['sourcePort'], strict: true })).rows).toHaveLength(150);
    expect((await db.table({ groupBy: ['sourcePort'], strict: true, limit: 5 })).rows).toHaveLength(5);
  });

  test('gets an error for more groups than fit', async () => {
    await expect(withPorts(10_001).table({ groupBy: ['sourcePort'], strict: true })).rejects.toThrow(/10000 of 10001/);
  });

  test('gets an error for a filter on folded detail, unless another filter rules that detail out', async () => {
    const db = new TestDatabase({ dimensions: { omit: ['sourcePort'] } }).send([[7, 2, 1], ...packetOf(1)]);
    const filters = [{ dimension: 'sourcePort', values: ['1'] }];
    expect((await db.table({ filters })).notices).toMatchObject([{ text: expect.stringContaining('sourcePort') }]);
    await expect(db.table({ filters, strict: true })).rejects.toMatchObject({ code: 'incomplete_answer' });
    const asksForFolded = [{ dimension: filters[0].dimension, values: [' (Other)'] }];
    expect(await db.table({ filters: asksForFolded, strict: true })).toMatchObject({ rows: [{}], notices: [] });
    const elsewhere = [...filters, { dimension: 'node', values: ['192.0.2.2'] }];
    expect(await db.table({ filters: elsewhere, strict: true })).toEqual({ kind: 'table', rows: [], notices: [] });
  });
});

test('an answer that is too large is refused with how to narrow it', async () => {
  const db = new TestDatabase();
  for (db.nowMs = T0; db.nowMs < T0 + 260_000; db.nowMs += 10_000) withPorts(5000, db);
  const metrics = ['max', 'min', 'mean', 'sum', 'spread', 'packets', 'records', 'clockFaults'];
  await expect(db.series({ groupBy: ['sourcePort'], metrics, limit: 5000, stepMs: 1 })).rejects.toThrow(/longer step/);
});

test('a cancelled query stops, and the next one is answered', async () => {
  const db = withPorts(10);
  await expect(db.database.query({}, AbortSignal.abort())).rejects.toMatchObject({ code: 'cancelled' });
  expect(await db.by('node')).toEqual({ '192.0.2.1': 9 });
});

test('a table does not wait for a slow query, nor for the upkeep that waits for it', async () => {
  const db = withPorts(10);
  let isSlowOver = false;
  function* slow() {
    while (!isSlowOver) yield;
  }
  const waiting = Promise.all([db.database.queue.query('slow', slow), db.database.maintain()]);
  expect(await db.by('node')).toEqual({ '192.0.2.1': 9 });
  isSlowOver = true;
  await waiting;
});

test('the worst few of very many groups are exact, though most buckets are passed over', async () => {
  const db = new TestDatabase();
  const worst = new Map<string, number>();
  for (let round = 0; round < 8; round++, db.nowMs += 10_000) {
    const records = Array.from({ length: 5000 }, (_, i): Cell[] => {
      const [port, us] = [(round * 5000 + i) % 30_000, ((round * 5000 + i) * 7919) % 1_000_003];
      worst.set(String(port), Math.max(us, worst.get(String(port)) ?? 0));
      return [[7, 2, port], [532, 4, us]]; // prettier-ignore
    });
    db.sendAll(records);
  }
  const { rows, notices } = await db.table({ groupBy: ['sourcePort'], limit: 20 });
  expect(rows.map(({ labels, max }) => [labels.sourcePort, max])).toEqual(
    [...worst].sort((a, b) => b[1] - a[1]).slice(0, 20),
  );
  expect(notices[0].text).toMatch(/top 20 of at least/);
});
