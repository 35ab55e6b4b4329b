import { execFileSync, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Contestant, RunningCollector } from './contestant';
import type { Totals } from './load';

const SOCKET_BUFFER_BYTES = 4_194_304;
const START_POLLS = 200;
const POLL_MS = 50;

/** Debian installs nfacctd where an ordinary user's PATH does not reach. */
export const PEER_ENV = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/usr/local/sbin` };

async function freeUdpPort(): Promise<number> {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

function isListening(port: number): boolean {
  const local = new RegExp(`^\\s*\\d+: \\w+:${port.toString(16).padStart(4, '0')} `, 'im');
  return local.test(readFileSync('/proc/net/udp', 'utf8'));
}

/** Both peers write out what they hold on SIGINT; `readTotals` is called after that. */
async function startPeer(
  program: string,
  args: string[],
  port: number,
  readTotals: () => Totals,
): Promise<RunningCollector> {
  const child = spawn(program, args, { env: PEER_ENV, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const closed = once(child, 'close');
  const stop = (): Promise<unknown> => (child.kill('SIGINT'), closed);
  for (let polls = 0; !isListening(port); polls++) {
    if (child.exitCode !== null || polls === START_POLLS) {
      await stop();
      throw new Error(`${program} did not start:\n${log}`);
    }
    await sleep(POLL_MS);
  }
  return { pid: child.pid as number, port, stop, totals: () => stop().then(readTotals) };
}

export const nfacctd: Contestant = {
  title: 'nfacctd',
  peer: { program: 'nfacctd', debianPackage: 'pmacct' },
  async start(folder) {
    const port = await freeUdpPort();
    const [configFile, outputFile] = [join(folder, 'nfacctd.conf'), join(folder, 'flows.csv')];
    // Larger buffers or a larger cache make it slower.
    const config = {
      nfacctd_ip: '127.0.0.1',
      nfacctd_port: port,
      nfacctd_pipe_size: SOCKET_BUFFER_BYTES,
      nfacctd_time_new: true,
      nfacctd_disable_checks: true,
      plugins: 'print',
      plugin_buffer_size: 32_768,
      plugin_pipe_size: 8_388_608,
      print_cache_entries: 131_071,
      print_refresh_time: 86_400,
      print_output: 'csv',
      print_output_file: outputFile,
      print_output_file_append: true,
      aggregate: 'peer_src_ip, src_host, dst_host, src_port, dst_port, proto, tos, in_iface, out_iface, peer_dst_ip',
    };
    writeFileSync(
      configFile,
      Object.entries(config)
        .map(([key, value]) => `${key}: ${value}\n`)
        .join(''),
    );
    return startPeer('nfacctd', ['-f', configFile], port, () => {
      const [header, ...rows] = readFileSync(outputFile, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(','));
      const column = header.indexOf('PACKETS');
      return {
        packets: rows.reduce((sum, row) => sum + Number(row[column]), 0),
        flowKeys: new Set(rows.map((row) => row.slice(0, column).join())).size,
      };
    });
  },
};

export const nfcapd: Contestant = {
  title: 'nfcapd',
  peer: { program: 'nfcapd', debianPackage: 'nfdump' },
  async start(folder) {
    const port = await freeUdpPort();
    const args = ['-b', '127.0.0.1', '-p', String(port), '-w', folder, '-B', String(SOCKET_BUFFER_BYTES)];
    return startPeer('nfcapd', args, port, () => {
      const summary = execFileSync('nfdump', ['-R', folder, '-I'], { env: PEER_ENV, encoding: 'utf8' });
      const figure = (name: string): number => Number(new RegExp(`^${name}: (\\d+)`, 'm').exec(summary)?.[1]);
      return { records: figure('Flows'), packets: figure('Packets') };
    });
  },
};
