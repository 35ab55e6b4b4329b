// Wireshark's tools check the test builders, and write files for our reader that we did not.
import { execFileSync } from 'node:child_process';
import { hex, message, range, readPaths, save } from '../capture/reading';
import * as build from '../support/pcap';

const { CAPTURE_START_MS, LINK } = build;
const MESSAGES = range(4).map((id) => message(id, 300));
const STREAM = Buffer.concat(MESSAGES.slice(2));
const run = (command: string, ...args: string[]) => execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' });

function tshark(file: Uint8Array, ...fields: string[]) {
  const columns = fields.flatMap((name) => ['-e', name]);
  const output = run('tshark', '-n', '-r', save(file), '-Y', 'cflow', '-T', 'fields', ...columns);
  return output.trimEnd().split('\n');
}

const PACKETS = [
  ...build.fragments(17, build.udp(MESSAGES[0]), 128, 1).map((packet) => build.ethernet(packet, { vlans: [10, 20] })),
  ...build.fragments(17, build.udp(MESSAGES[1]), 128, 1, { source: '2001:db8::1' }).map((p) => build.ethernet(p)),
  build.tcpFrame(Buffer.alloc(0), { sequence: 99, flags: build.TCP_FLAG.syn }),
  ...[0, 200, 400].map((at) => build.tcpFrame(STREAM.subarray(at, at + 200), { sequence: 100 + at })),
];

test.each([
  ['pcap', build.pcap(PACKETS)],
  ['big-endian nanosecond pcap', build.pcap(PACKETS, { littleEndian: false, nanoseconds: true })],
  ['pcapng', build.pcapng(PACKETS)],
  ['big-endian pcapng', build.pcapng(PACKETS, { littleEndian: false })],
])('tshark finds the same messages at the same times in our %s', async (_, file) => {
  const { messages, payloads } = await readPaths(save(file));
  expect(payloads).toEqual(MESSAGES.map(hex));
  const ours = messages.map(({ timeMs }, id) => `${id}\t${(timeMs / 1000).toFixed(3)}000000`);
  expect(tshark(file, 'cflow.sequence', 'frame.time_epoch')).toEqual(ours);
});

test('tshark reads our link headers, clocks, labels and segments', () => {
  const blocks = build.pcapngBlocks();
  const packet = build.ip(17, build.udp(MESSAGES[0]));
  const links = [LINK.null, LINK.loop, LINK.raw, LINK.ipv4, LINK.cooked, LINK.cooked2, LINK.ethernet];
  const srv6 = build.ip(43, build.srh(4, ['2001:db8::b', '2001:db8::a'], 1, packet), { source: '2001:db8::1' });
  const file = Buffer.concat([
    blocks.section(),
    ...links.map((link) => blocks.interface(link, { resolution: 0x81, offsetSeconds: CAPTURE_START_MS / 1000 })),
    ...links.map((link, i) => blocks.enhanced(build.onLink(link, packet), 3n, i)),
    blocks.enhanced(build.ethernet(build.mpls([1000, 17], srv6), { type: 0x8847 }), 3n, links.length - 1),
  ]);
  const plain = `${CAPTURE_START_MS / 1000 + 1}.500000000\t192.0.2.1`;
  expect(tshark(file, 'frame.time_epoch', 'ip.src', 'mpls.label', 'ipv6.routing.srh.addr')).toEqual([
    ...links.map(() => `${plain}\t\t`),
    `${plain}\t1000,17\t2001:db8::b,2001:db8::a`,
  ]);
});

function editcap(input: string, ...flags: string[]) {
  const output = save('');
  run('editcap', ...flags, input, output);
  return output;
}

describe("Wireshark's own files", () => {
  const original = save(build.pcap(PACKETS));

  async function expectSameAsOriginal(...paths: string[]) {
    const result = await readPaths(...paths);
    expect(result).toEqual(await readPaths(original));
    expect(result.payloads).toEqual(MESSAGES.map(hex));
  }

  test.each([['pcap'], ['nsecpcap'], ['pcapng'], ['nsecpcap', 'pcapng']])('converted (%#)', async (...formats) => {
    const converted = formats.reduce((path, format) => editcap(path, '-F', format), original);
    await expectSameAsOriginal(converted);
  });

  test('with comments', async () => {
    const commented = editcap(original, '--capture-comment', 'a section', '-a', '2:a packet');
    await expectSameAsOriginal(commented);
  });

  test('split within a datagram and within a stream', async () => {
    const files = ['1-2', '3-8', '9-10'].map((packets) => {
      const output = save('');
      run('editcap', '-r', original, output, packets);
      return output;
    });
    await expectSameAsOriginal(...files);
  });

  test('cut to a snap length', async () => {
    const result = await readPaths(editcap(original, '-s', '96'));
    expect(result).toMatchObject({ payloads: [], warnings: [expect.stringContaining('snap length')] });
  });

  test.each(['snoop', 'netmon2', 'modpcap'])('%s is named', async (format) => {
    await expect(readPaths(editcap(original, '-F', format))).rejects.toThrow('Convert it first: editcap');
  });
});
