import type { HopsResult } from '../../../src/model/result';
import { delay, TestDatabase, type Cell } from '../../support/database';

const FLOW: Cell[] = [
  [8, 4, '10.0.0.1'],
  [12, 4, '10.0.0.2'],
];

test.each([[[1, 2]], [[2, 1]]])(
  "the hop from the entry keeps each group's own delay (VRFs arrive as %j)",
  async (vrfs) => {
    const db = new TestDatabase();
    for (const vrf of vrfs) db.send([...FLOW, [234, 4, vrf], ...delay(100 * vrf, 100 * vrf, 1000 * vrf, 10)]);
    const { rows } = (await db.database.query({ kind: 'hops', groupBy: ['vrf'], from: 0 })) as HopsResult;
    expect(rows).toMatchObject([
      { from: '(entry)', labels: { vrf: '2' }, mean: 200, packets: 10 },
      { from: '(entry)', labels: { vrf: '1' }, mean: 100, packets: 10 },
    ]);
  },
);
