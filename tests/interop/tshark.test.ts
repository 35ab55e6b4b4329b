import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { encodeBasicList, encodeDataSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH } from '../../src/ipfix/layout';
import { EXPORT_SECONDS, hex, message, subTemplateList } from '../ipfix/harness';
import { pcap, udpFrame } from '../support/pcap';

const folder = mkdtempSync(join(tmpdir(), 'pathdelay-tshark-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Every value that tshark finds for each of its field names. Fails if it calls anything malformed. */
function expectTshark(messages: Uint8Array[], expected: Record<string, unknown[]>) {
  const path = join(folder, 'export.pcap');
  writeFileSync(path, pcap(messages.map((bytes) => udpFrame(bytes))));
  const names = [...Object.keys(expected), '_ws.malformed', '_ws.expert.message'];
  const args = ['-n', '-r', path, '-d', 'udp.port==4739,cflow', '-T', 'json', ...names.flatMap((name) => ['-e', name])];
  const packets = JSON.parse(execFileSync('tshark', args, { encoding: 'utf8', stdio: 'pipe' }));
  const found: Record<string, string[]> = {};
  for (const { _source } of packets) {
    for (const [name, values] of Object.entries<string[]>(_source.layers)) (found[name] ??= []).push(...values);
  }
  expect(found).toEqual(
    Object.fromEntries(Object.entries(expected).map(([name, values]) => [name, values.map(String)])),
  );
}

test('tshark reads headers, addresses, reduced-size counters and padded sets', () => {
  const flow = { id: 300, fields: [field(8, 4), field(62, 16), field(14, 4), field(2, 3), field(1, 8)] };
  const first = ['192.0.2.7', '2001:db8::2', 312, 70_000, 2n ** 63n + 1n];
  const second = ['198.51.100.1', '2001:db8::4', 4_000_000_000, 5, 6];
  expectTshark(
    [
      message([encodeTemplateSet(flow), encodeDataSet(flow, [first], 1)], { domain: 9, sequence: 40 }),
      message([encodeDataSet(flow, [second])], { domain: 9, sequence: 41 }),
    ],
    {
      'cflow.exporttime': [EXPORT_SECONDS, EXPORT_SECONDS],
      'cflow.od_id': [9, 9],
      'cflow.sequence': [40, 41],
      'cflow.srcaddr': [first[0], second[0]],
      'cflow.nexthopv6': [first[1], second[1]],
      'cflow.outputint': [first[2], second[2]],
      'cflow.packets': [first[3], second[3]],
      'cflow.octets': [first[4], second[4]],
    },
  );
});

test('tshark reads options, both length prefixes and enterprise fields', () => {
  const options = { id: 256, scopeCount: 1, fields: [field(10, 4), field(82, VARIABLE_LENGTH), field(521, 2, 32473)] };
  const names = ['eth0', 'x'.repeat(254), 'y'.repeat(255)];
  const records = names.map((name, i) => [i + 1, Buffer.from(name), hex('004a')]);
  expectTshark([message([encodeTemplateSet(options), encodeDataSet(options, records)])], {
    'cflow.template_ipfix_scope_field_count': [1],
    'cflow.template_ipfix_field_pen': [32473],
    'cflow.inputint': [1, 2, 3],
    'cflow.if_name': names,
    'cflow.enterprise_private_entry': ['004a', '004a', '004a'],
  });
});

// Older releases know neither the delay elements nor the members of a basicList, but must still find what follows them.
test('tshark steps over delays and a community list, and reads a subTemplateList', () => {
  const port = { id: 257, fields: [field(7, 2)] };
  const delays = [field(530, 4), field(531, 4), field(532, 4), field(533, 8)];
  const flow = { id: 256, fields: [...delays, field(485, VARIABLE_LENGTH), field(292, VARIABLE_LENGTH), field(2, 4)] };
  const communities = encodeBasicList(field(483, 4), [0xfde80064, 0xfde800c8]);
  const record = [36, 22, 74, 180, communities, subTemplateList(port, [[80], [443]]), 5];
  expectTshark([message([encodeTemplateSet(port), encodeTemplateSet(flow), encodeDataSet(flow, [record])])], {
    'cflow.template_ipfix_field_type': [7, 530, 531, 532, 533, 485, 292, 2],
    'cflow.srcport': [80, 443],
    'cflow.packets': [5],
  });
});
