import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, InvalidArgumentError } from 'commander';
import { startHttpServer, type HttpServer } from '../../api/http-server';
import { Collector } from '../../collector/collector';
import { parseHostPort, type HostPort } from '../../model/address';
import { PathDelayError } from '../../model/errors';
import type { Logger } from '../../model/logger';
import type { HopsResult, TableResult } from '../../model/result';
import { parseSettings } from '../../model/settings';
import { startSimulator } from '../../simulator/sender';
import { SIMULATED_NODES } from '../../simulator/topology';
import { integerArgument } from '../arguments';
import { DEMO_BANNER, demoQueries, demoTable, queryHint } from '../output/demo-screen';
import { stderrLogger } from '../output/stderr-logger';
import { writeOut } from '../output/streams';
import { stopSignal } from '../stop-signal';

const LOOPBACK = '127.0.0.1';
const MAX_PORT = 65_535;
const REDRAW_MS = 1000;
const REPEAT_MS = 5000;
/** Lets the collector read the last datagrams of the history. */
const SETTLE_MS = 50;
const CLEAR_SCREEN = '\x1b[2J';
const CURSOR_HOME = '\x1b[H';
const CLEAR_TO_LINE_END = '\x1b[K';
const CLEAR_BELOW = '\x1b[J';

const logErrors: Logger = (level, message, fields) => {
  if (level === 'error') stderrLogger(level, message, fields);
};

function portArgument(text: string): number {
  const port = integerArgument(text);
  if (port > MAX_PORT) throw new InvalidArgumentError(`Expected a port, at most ${MAX_PORT}.`);
  return port;
}

async function udpAddressOf(collector: Collector): Promise<HostPort> {
  const [{ address, listening, error }] = (await collector.status()).listeners;
  const udp = listening ? parseHostPort(address) : undefined;
  if (!udp) throw new PathDelayError('listener_down', `The demo needs a UDP port on ${LOOPBACK}: ${error}`);
  return udp;
}

/** Listens on the usual port if it is free, so that `pathdelay status` finds the API, and otherwise on any port. */
function serveApi(collector: Collector, usualPort: number): Promise<HttpServer> {
  const listen = (port: number): Promise<HttpServer> =>
    startHttpServer(collector, { host: LOOPBACK, port }, {}, logErrors);
  return listen(usualPort).catch(() => listen(0));
}

async function showTables(collector: Collector, url: string, signal: AbortSignal): Promise<void> {
  const redraws = process.stdout.isTTY && process.env.TERM !== 'dumb';
  await writeOut(redraws ? CLEAR_SCREEN : `${DEMO_BANNER}\n${queryHint(url)}`);
  while (!signal.aborted) {
    const nowMs = Date.now();
    const queries = demoQueries(nowMs);
    const delays = (await collector.query(queries.table)) as TableResult;
    const table = demoTable(delays, (await collector.query(queries.hops)) as HopsResult, nowMs);
    const screen = [DEMO_BANNER, table, queryHint(url)].join('\n').replaceAll('\n', `${CLEAR_TO_LINE_END}\n`);
    await writeOut(redraws ? CURSOR_HOME + screen + CLEAR_BELOW : `\n${table}`);
    await sleep(redraws ? REDRAW_MS : REPEAT_MS, undefined, { signal }).catch(() => {});
  }
}

async function demo({ httpPort }: { httpPort?: number }): Promise<void> {
  const signal = stopSignal();
  const settings = parseSettings({ listen: { udp: `${LOOPBACK}:0` }, nodes: SIMULATED_NODES });
  const collector = new Collector(settings, { log: logErrors });
  await collector.start();
  try {
    const to = await udpAddressOf(collector);
    const server = await serveApi(collector, httpPort ?? settings.listen.http?.port ?? 0);
    const simulator = await startSimulator({ to, log: stderrLogger });
    try {
      if (!signal.aborted) await Promise.race([simulator.historySent, once(signal, 'abort')]);
      await sleep(SETTLE_MS);
      await showTables(collector, server.url, signal);
    } finally {
      await simulator.stop();
      await server.close();
    }
  } finally {
    await collector.stop();
  }
}

export function demoCommand(): Command {
  return new Command('demo')
    .summary('Watch a simulated network, with nothing to set up')
    .description(
      'Run a collector and the simulated network on loopback, and show the delay by node and egress interface, ' +
        'and the slowest hop, until stopped. The table is redrawn on a terminal, and repeated otherwise.',
    )
    .option(
      '--http-port <port>',
      "the HTTP API's port; any free one is used if it is taken (default: 9951)",
      portArgument,
    )
    .action(demo);
}
