import { existsSync, readFileSync } from 'node:fs';
import { readCapture } from '../../src/capture/read-file';
import { summariseFiles } from '../../src/cli/commands/decode';
import { decodeFiles } from '../../src/cli/input/input-files';
import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { RecordRenderer } from '../../src/ipfix/record-renderer';
import { describeShared, shared } from '../support/files';

const EXPECTED = shared('captures/expected.json');
const captures = Object.entries<Record<string, never>>(
  existsSync(EXPECTED) ? JSON.parse(readFileSync(EXPECTED, 'utf8')) : {},
);
const ignore = { readSet() {} };

describeShared('captures/expected.json', 'captures of real exporters', () => {
  beforeAll(() => void jest.spyOn(process.stderr, 'write').mockReturnValue(true));
  afterAll(() => void jest.restoreAllMocks());

  test.each(captures)('%s has the totals that other decoders found', async (name, expected) => {
    const { earlyDataReplayed, setsNeverDecodable } = expected.ifSourcePortIgnored ?? expected;
    expect(await summariseFiles([shared(`captures/${name}`)])).toEqual({
      ipfixMessages: expected.ipfixMessages,
      netflow9Messages: expected.netflow9Messages,
      setsNeverDecodable,
      ...(earlyDataReplayed as object),
    });
  });

  test.each(captures)('%s renders, and has nothing malformed', async (name, expected) => {
    let rendered = 0;
    const senders = await decodeFiles([shared(`captures/${name}`)], () => ({
      readSet(records, { exportSeconds }) {
        const renderer = new RecordRenderer(records, exportSeconds);
        for (; records.next(); rendered++) renderer.render(records);
      },
    }));
    expect(senders.map(({ stats }) => stats.lastMalformed).filter(Boolean)).toEqual([]);
    const { flowRecords, optionsRecords } = (expected.ifSourcePortIgnored ?? expected).earlyDataReplayed;
    expect(senders).not.toEqual([]);
    expect(rendered).toBe(flowRecords + optionsRecords);
  });

  test.each([
    'softflowd-ipv6-fragments.pcap',
    'softflowd-tcp-cooked.pcapng',
    'fluvia-delay.pcap',
    'vmware-data-first.pcap',
    'cisco-srv6-options.pcap',
  ])('%s, whose sequence is unbroken, shows no loss', async (name) => {
    const [{ stats }] = await decodeFiles([shared(`captures/${name}`)], () => ignore);
    expect(stats.sequence.received).toBeGreaterThan(0);
    expect([stats.sequence.lost, stats.restarts]).toEqual([0, 0]);
  });

  test('a live router that moves to a new port is decoded after the short wait', async () => {
    const decoder = new ExporterDecoder(ignore, new DecoderBudget());
    let nowMs = 0;
    await readCapture(shared('captures/cisco-new-port-cooked.pcap'), {
      onMessage: ({ bytes, session }) => decoder.decode(bytes, session, ++nowMs, 'udp'),
      onWarning() {},
    });
    decoder.tick(nowMs + 5000);
    expect(decoder.stats.flowRecords).toBe(9);
  });
});
