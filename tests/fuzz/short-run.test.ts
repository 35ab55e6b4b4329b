import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { PER_PACKET_COUNTERS } from '../../src/model/per-packet-counts';
import { ROOT } from '../support/files';

// In a process of its own, where memory can be measured and a hang can be ended.
test('damaged messages, lists and captures cause no crash, hang or growth in memory', async () => {
  const args = [require.resolve('tsx/cli'), 'tests/fuzz/long-run.ts', '--rounds', '1000'];
  const reach = JSON.parse((await promisify(execFile)(process.execPath, args, { cwd: ROOT })).stdout);
  expect(reach.causes).toEqual(
    expect.arrayContaining(['list', 'messageLength', 'recordLength', 'setLength', 'template', 'version']),
  );
  expect(reach.delayRecords).toBeGreaterThan(1000);
  expect(reach.perPacket).toEqual(PER_PACKET_COUNTERS);
  expect(reach.rowsChecked).toBeGreaterThan(10);
  expect(reach.files.read).toBeGreaterThan(100);
  expect(reach.files.refused).toBeGreaterThan(0);
});
