// A real exporter meters a generated capture, and the collector must count every packet of it.
import { execFile } from 'node:child_process';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { RemoteCollector } from '../../src/api/remote-collector';
import { scratchFolder } from '../cli/scratch';
import { startCollector } from '../support/cli';
import { pcap, udpFrame } from '../support/pcap';
import { eventually } from '../support/plugin-client';

const FLOWS = 600;

const packets = Array.from({ length: FLOWS }, (_, flow) => {
  const [source, destination] = flow % 3 ? ['192.0.2.1', '198.51.100.1'] : ['2001:db8::1', '2001:db8::2'];
  return Array(1 + (flow % 7)).fill(udpFrame(Buffer.alloc(20), { source, destination, sourcePort: 10_000 + flow }));
}).flat();
const capture = scratchFolder()('traffic.pcap', pcap(packets));

test.each([
  ['udp', '10'],
  ['tcp', '10'],
  ['udp', '9'],
])('softflowd over %s, in version %s', async (transport, version) => {
  const collector = await startCollector(['--tcp', '127.0.0.1:0']);
  try {
    const target = `127.0.0.1:${transport === 'udp' ? collector.udpPort : collector.tcpPort}`;
    const flags = ['-d', '-6', '-r', capture, '-n', target, '-P', transport, '-v', version, '-c', 'none', '-p', 'pid'];
    await promisify(execFile)('softflowd', flags, { cwd: dirname(capture), timeout: 60_000 });

    const remote = new RemoteCollector({ url: collector.url });
    const status = await eventually(() => remote.status().then((now) => now.records >= FLOWS && now));
    expect(status).toMatchObject({
      records: FLOWS,
      packets: packets.length,
      malformedMessages: 0,
      exporters: [{ packets: packets.length, lossPercent: 0, setsHeld: 0, setsNeverDecodable: 0 }],
      problems: expect.not.arrayContaining([expect.objectContaining({ code: 'loss' })]),
    });
  } finally {
    await collector.stop();
  }
});
