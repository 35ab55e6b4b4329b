import { decodeFiles } from '../../src/cli/input/input-files';
import { ProgressBar } from '../../src/cli/output/progress-bar';
import { readUnsigned } from '../../src/ipfix/bytes';
import { field } from '../../src/ipfix/encoder';
import { MIB } from '../../src/model/units';
import { dataMessage, message, netflow5, range, save, templateMessage } from '../capture/reading';
import { pcap, udpFrame } from '../support/pcap';

/** Each record as "sender element=value", and what went to standard error. */
async function decode(...files: Uint8Array[]) {
  const records: string[] = [];
  let stderr = '';
  const spy = jest.spyOn(process.stderr, 'write').mockImplementation((text) => Boolean((stderr += text)));
  try {
    await decodeFiles(files.map(save), (sender) => ({
      readSet(cursor) {
        while (cursor.next()) {
          const value = readUnsigned(cursor.bytes, cursor.start + cursor.offsets[0], cursor.lengths[0]);
          records.push(`${sender} ${cursor.layout.fields[0].id}=${value}`);
        }
      },
    }));
  } finally {
    spy.mockRestore();
  }
  return { records, warnings: stderr.split('\n').filter((line) => line.includes('warning: ')) };
}

const capture = (...messages: Uint8Array[]) => pcap(messages.map((bytes) => udpFrame(bytes)));

describe('decodeFiles', () => {
  test("a capture's template serves the files before and after it", async () => {
    expect(await decode(capture(dataMessage(1)), capture(templateMessage()), capture(dataMessage(2)))).toEqual({
      records: ['192.0.2.1 2=1', '192.0.2.1 2=2'],
      warnings: [],
    });
  });

  test('IPFIX files with clashing template ids each use their own', async () => {
    const octets = { id: 256, fields: [field(1, 4)] };
    const first = Buffer.concat([templateMessage(), dataMessage(1)]);
    const second = Buffer.concat([dataMessage(2, octets), templateMessage(octets)]);
    expect(await decode(first, second)).toEqual({ records: ['null 2=1', 'null 1=2'], warnings: [] });
  });

  test('warns of each kind of data that was not decoded', async () => {
    const { warnings } = await decode(capture(dataMessage(1), netflow5(), message(1).fill(0xff, 18, 20)));
    expect(warnings).toEqual([
      expect.stringContaining('1 message of NetFlow v5 from 192.0.2.1'),
      expect.stringContaining('1 malformed message from 192.0.2.1'),
      expect.stringContaining('1 data set from 192.0.2.1 for want of a template'),
    ]);
  });

  test('warns of a capture without export', async () => {
    expect((await decode(capture())).warnings).toEqual([expect.stringContaining('holds no IPFIX')]);
  });

  test('keeps warnings short, and refuses more senders than its limit', async () => {
    const from = (count: number) =>
      pcap(range(count).map((i) => udpFrame(netflow5(), { source: `10.0.${i >> 8}.${i & 255}` })));
    expect((await decode(from(25))).warnings.slice(20)).toEqual(['warning: And 5 more like these.']);
    await expect(decode(from(10_001))).rejects.toThrow('more than 10,000 addresses');
  });
});

describe('the progress bar', () => {
  beforeAll(() => jest.replaceProperty(process, 'env', { TERM: 'xterm' }));
  afterAll(() => jest.restoreAllMocks());

  function draw(isTTY: boolean, times: number[], totalBytes = 4 * MIB) {
    const written: string[] = [];
    let nowMs = 0;
    const bar = new ProgressBar({ isTTY, columns: 60, write: (text) => written.push(text) }, () => nowMs);
    for (nowMs of times) bar.update(MIB, totalBytes, `/var/\x1b[2J${'long'.repeat(30)}.pcap`);
    bar.clear();
    return written;
  }

  test('stays away from pipes and from quick reads', () => {
    expect([draw(false, [1000]), draw(true, [50])]).toEqual([[], []]);
  });

  test('fits the terminal, shows a name as text, and is wiped at the end', () => {
    const line = '[######------------------]  25% of 4.0 MiB  ?[2Jlonglonglon';
    expect(draw(true, [1000, 1001])).toEqual([`\x1b[K${line}\r`, '\x1b[K']);
  });

  test('counts up where the size is unknown', () => {
    expect(draw(true, [1000], 0)[0]).toContain('K1.0 MiB');
  });
});
