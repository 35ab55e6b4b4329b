import { EXPORT_FORMS, type ExportFormName } from '../../src/simulator/export-forms';
import { ExportingProcess } from '../../src/simulator/exporting-process';
import { ALT_MARK_TLV_TYPE } from '../../src/simulator/marked-packets';
import { NODES, SIMULATED_NODES } from '../../src/simulator/topology';
import { trafficAt } from '../../src/simulator/traffic';
import { runCli, startCollector } from '../support/cli';
import { T0, TestDatabase } from '../support/database';

/** One interval of congestion, and one in which a customer is rerouted. */
const traffic = [30_000, 200_000].flatMap((ms) => trafficAt(7, T0 + ms));

function expectedByNode() {
  return NODES.map((node) => {
    const delays = traffic.flatMap(({ atNodes, packets }) => {
      const position = atNodes.findIndex((atNode) => atNode.node === node);
      return position < 0 ? [] : packets.map(({ delaysUs }) => delaysUs[position]);
    });
    const mean = delays.reduce((sum, delay) => sum + delay) / delays.length;
    const [min, max, packets] = [Math.min(...delays), Math.max(...delays), delays.length];
    return { labels: { node: node.name }, min, max, mean, packets, clockFaults: 0 };
  });
}

test.each(Object.keys(EXPORT_FORMS) as ExportFormName[])("%s give the packets' own min, max and mean", async (name) => {
  const db = new TestDatabase({ nodes: SIMULATED_NODES, perPacket: { altMark: { tlvType: ALT_MARK_TLV_TYPE } } });
  db.nowMs = T0 + 220_000;
  for (const node of NODES.toReversed()) {
    const process = new ExportingProcess(node, () => db.nowMs, EXPORT_FORMS[name]);
    const messages = [process.templateMessage(), ...process.dataMessages(EXPORT_FORMS[name].records(node, traffic))];
    for (const message of messages) db.sendMessage(message, node.loopbackAddress);
  }
  db.nowMs += 10_000;
  await db.database.maintain();
  const { rows } = await db.table({ metrics: ['min', 'max', 'mean', 'packets', 'clockFaults'] });
  expect(rows.toSorted((a, b) => a.labels.node.localeCompare(b.labels.node))).toEqual(expectedByNode());
});

test('simulate --as traces sends them to a collector', async () => {
  const collector = await startCollector();
  try {
    const to = `127.0.0.1:${collector.udpPort}`;
    await runCli(['simulate', '--to', to, '--as', 'traces', '--history', '10s', '--duration', '0']);
    const { stdout } = await runCli(['query', '--url', collector.url, '--kind', 'hops', '--format', 'json']);
    expect(JSON.parse(stdout).rows).toContainEqual(expect.objectContaining({ from: '10', to: '11', order: 'trace' }));
  } finally {
    await collector.stop();
  }
});
