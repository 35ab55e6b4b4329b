// Sends as fast as a collector takes it in, so that nothing is lost however slow that is.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { encodeMessage, encodeSet, encodeTemplateSet } from '../../src/ipfix/encoder';
import { MINUTE_MS } from '../../src/model/units';
import { EXPORTERS, LOADS, RECORDS_PER_DATAGRAM } from '../ingest/loads';

/** `sender` picks a loopback address to send from. */
export type Datagram = [sender: number, bytes: Uint8Array];

const BURST_BYTES = 300_000;
const MAX_QUEUED_BYTES = 1_500_000;
const BURSTS_PER_BACKLOG = 25;
const MAX_OPEN_SOCKETS = 64;

export const senderAddress = (sender: number): string =>
  `127.${1 + (sender >> 16)}.${(sender >> 8) & 0xff}.${sender & 0xff}`;

function queuedBytes(port: number): number {
  const local = `0100007F:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  const columns = readFileSync('/proc/net/udp', 'utf8')
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  return parseInt(columns.find((row) => row[1] === local)?.[4].split(':')[1] ?? '0', 16);
}

/** Waits while the collector's socket is in danger of overflowing. */
export async function untilRoom(port: number): Promise<void> {
  while (queuedBytes(port) > MAX_QUEUED_BYTES) await sleep(2);
}

/** The backend empties its socket into a backlog of its own, which is worked off once its main thread sleeps. */
async function untilIdle(pid: number): Promise<void> {
  // It also sleeps for a moment while its helper threads collect garbage.
  for (let asleep = 0; asleep < 8; await sleep(2))
    asleep = /\) R /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')) ? 0 : asleep + 1;
}

export async function untilTakenIn({ pid, port }: { pid: number; port: number }): Promise<void> {
  while (queuedBytes(port) > 0) await sleep(10);
  await untilIdle(pid);
}

export async function pour({ pid, port }: { pid: number; port: number }, datagrams: Iterable<Datagram>): Promise<void> {
  const sockets = new Map<number, Socket>();
  const closeAll = async (): Promise<void> => {
    await nextTurn();
    for (const socket of sockets.values()) socket.close();
    sockets.clear();
  };
  let burstBytes = 0;
  let bursts = 0;
  for (const [sender, bytes] of datagrams) {
    if (!sockets.has(sender)) {
      if (sockets.size === MAX_OPEN_SOCKETS) await closeAll();
      const socket = createSocket('udp4');
      await once(socket.bind(0, senderAddress(sender)), 'listening');
      socket.connect(port, '127.0.0.1');
      await once(socket, 'connect');
      sockets.set(sender, socket);
    }
    sockets.get(sender)?.send(bytes);
    // The kernel charges a datagram about a kilobyte more than its length.
    burstBytes += bytes.length + 1000;
    if (burstBytes < BURST_BYTES) continue;
    burstBytes = 0;
    await nextTurn();
    await untilRoom(port);
    if (++bursts % BURSTS_PER_BACKLOG === 0) await untilIdle(pid);
  }
  await closeAll();
  await untilTakenIn({ pid, port });
}

export const message = (sets: Uint8Array[], nowMs = Date.now()): Uint8Array =>
  encodeMessage({ exportSeconds: Math.floor(nowMs / 1000) }, sets);

/** The second of each minute in which a flow of `everyMinute` reports. Flows are spread evenly over the minute. */
export const reportSecond = (flow: number, flows: number): number => Math.floor((flow * 60) / flows);

/** The plain load's flows, each reporting once a minute from `startMs` on. `exportMs` dates the messages. */
export function* everyMinute(
  flows: number,
  minutes: number,
  startMs: number,
  exportMs: (endMs: number) => number = () => Date.now(),
): Generator<Datagram> {
  const load = LOADS.plain;
  const records = Array.from({ length: flows }, (_, flow) => load.recordOf(flow));
  const { length } = records[0].bytes;
  const templates = message([encodeTemplateSet({ id: 256, fields: load.fields })], exportMs(startMs));
  const blank = message([encodeSet(256, [new Uint8Array(length * RECORDS_PER_DATAGRAM)])]);
  for (let exporter = 0; exporter < EXPORTERS; exporter++) yield [exporter, templates];

  for (let minute = 0; minute < minutes; minute++) {
    for (let first = 0; first < flows; first += EXPORTERS * RECORDS_PER_DATAGRAM) {
      for (let exporter = 0; exporter < EXPORTERS; exporter++) {
        const bytes = Buffer.from(blank);
        let [at, endMs] = [20, 0];
        for (let flow = first + exporter; flow < flows && at < bytes.length; flow += EXPORTERS, at += length) {
          endMs = startMs + minute * MINUTE_MS + reportSecond(flow, flows) * 1000;
          bytes.set(records[flow].bytes, at);
          load.stamp(bytes, at, records[flow], endMs, 0);
        }
        bytes.writeUInt16BE(at, 2);
        bytes.writeUInt32BE(Math.floor(exportMs(endMs) / 1000), 4);
        bytes.writeUInt16BE(at - 16, 18);
        yield [exporter, bytes.subarray(0, at)];
      }
    }
  }
}
