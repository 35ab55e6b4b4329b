import { encodeDataSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH } from '../../src/ipfix/layout';
import { hex, message } from '../ipfix/harness';
import { runCli } from '../support/cli';
import { pcap, udpFrame } from '../support/pcap';

const FLOW = { id: 256, fields: [field(2, 8), field(1, 8), field(82, VARIABLE_LENGTH)] };
const NAME = 'a\u001b[2J\u009b\u202eb\n';
const sound = message(
  [encodeTemplateSet(FLOW), encodeDataSet(FLOW, Array(2).fill([5, 2n ** 63n + 1n, Buffer.from(NAME)]))],
  { domain: 7 },
);
const input = pcap([sound, message([hex('0100 0000')])].map((bytes) => udpFrame(bytes)));

test('decode prints a line of JSON for each record, safe for a terminal, and warns apart', async () => {
  const { status, stdout, stderr } = await runCli(['decode', '-'], { input });
  const record = {
    '@message': {
      sender: '192.0.2.1',
      version: 10,
      domain: 7,
      exportTime: '2026-01-01T00:00:00Z',
      templateId: 256,
      isOptions: false,
    },
    packetDeltaCount: 5,
    octetDeltaCount: '9223372036854775809',
    interfaceName: NAME,
  };
  expect(stdout).toMatch(/^([ -~]+\n){2}$/);
  expect(stdout.split('\n', 2).map((line) => JSON.parse(line))).toEqual([record, record]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('1 malformed message from 192.0.2.1')]);
});

test('decode --summary prints exact totals', async () => {
  const { stdout } = await runCli(['decode', '--summary', '-'], { input });
  expect(JSON.parse(stdout)).toEqual({
    ipfixMessages: 1,
    netflow9Messages: 0,
    flowRecords: 2,
    optionsRecords: 0,
    packetDeltaCount: 10,
    octetDeltaCount: '18446744073709551618',
    setsNeverDecodable: 0,
  });
});
