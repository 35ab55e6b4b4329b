// The sender, as a process of its own. For each order from its parent, it sends records and answers the totals.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeMessage, encodeSet, encodeTemplateSet } from '../../src/ipfix/encoder';
import { SECOND_MS } from '../../src/model/units';
import { randomFor } from '../../src/simulator/random';
import { untilRoom } from '../store/pour';
import type { FlowRecord, Totals } from './load';
import { EXPORTERS, LOADS, RECORDS_PER_DATAGRAM, type LoadName } from './loads';

export interface SendOrder {
  port: number;
  count: number;
  /** In place of the load's own pace. */
  perSecond?: number;
  /** Until the last, each order for a port goes on where the one before ended. */
  isLast: boolean;
  /** Gives up its pace rather than overflow the socket of a collector that has stalled. */
  isPatient?: boolean;
}

export interface SendReport {
  /** Of all orders for the port. */
  totals: Required<Totals>;
  seconds: number;
}

const TEMPLATE_ID = 256;
const EXPORT_TIME_AT = 4;
const SEQUENCE_AT = 8;
const FIRST_RECORD_AT = 20;
/** After a stall the sender catches up in bursts no longer than this, which every collector's buffer holds. */
const MAX_BURST = 100;

const load = LOADS[process.argv[2] as LoadName];
const records = Array.from({ length: load.flows }, (_, flow) => load.recordOf(flow));
const recordLength = records[0].bytes.length;
const blankSet = encodeSet(TEMPLATE_ID, [new Uint8Array(recordLength * RECORDS_PER_DATAGRAM)]);
const blankDatagram = encodeMessage({ exportSeconds: 0 }, [blankSet]);

/** One exporter's keys, over and over, in a new order each time round. */
function* shuffledRecords(exporter: number): Generator<FlowRecord, never> {
  const random = randomFor(exporter);
  const own = records.filter((_, key) => key % EXPORTERS === exporter);
  for (;;) {
    for (let i = own.length - 1; i >= 0; i--) {
      const j = Math.floor(random() * (i + 1));
      [own[i], own[j]] = [own[j], own[i]];
      yield own[i];
    }
  }
}

async function connect(exporter: number, port: number): Promise<Socket> {
  const socket = createSocket('udp4');
  await once(socket.bind(0, `127.0.1.${exporter + 1}`), 'listening');
  socket.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  // A collector that has died shows in its totals.
  return socket.on('error', () => {});
}

function datagram(source: Generator<FlowRecord, never>, sequence: number, totals: Required<Totals>): Buffer {
  const nowMs = Date.now();
  const bytes = Buffer.from(blankDatagram);
  bytes.writeUInt32BE(Math.floor(nowMs / SECOND_MS), EXPORT_TIME_AT);
  bytes.writeUInt32BE(sequence, SEQUENCE_AT);
  for (let at = FIRST_RECORD_AT; at < bytes.length; at += recordLength) {
    const record = source.next().value;
    bytes.set(record.bytes, at);
    load.stamp(bytes, at, record, nowMs, totals.records / record.records);
    totals.records += record.records;
    totals.packets += record.packets;
    totals.delaySum += record.delaySum;
    totals.maxDelay = Math.max(totals.maxDelay, record.maxDelay);
  }
  return bytes;
}

interface Session {
  sockets: Socket[];
  sources: Generator<FlowRecord, never>[];
  totals: Required<Totals>;
  datagrams: number;
}

const sessions = new Map<number, Session>();

async function openSession(port: number): Promise<Session> {
  const sockets = await Promise.all(Array.from({ length: EXPORTERS }, (_, exporter) => connect(exporter, port)));
  const sources = sockets.map((_, exporter) => shuffledRecords(exporter));
  const templateSet = encodeTemplateSet({ id: TEMPLATE_ID, fields: load.fields });
  const exportSeconds = Math.floor(Date.now() / SECOND_MS);
  for (const socket of sockets) socket.send(encodeMessage({ exportSeconds }, [templateSet]));
  const totals = { records: 0, packets: 0, flowKeys: load.flowKeys, delaySum: 0, maxDelay: 0 };
  return { sockets, sources, totals, datagrams: 0 };
}

async function sendLoad({
  port,
  count,
  perSecond = load.perSecond,
  isLast,
  isPatient,
}: SendOrder): Promise<SendReport> {
  const session = sessions.get(port) ?? (await openSession(port));
  sessions.set(port, session);
  const { sockets, sources, totals } = session;

  const startMs = performance.now();
  const elapsedSeconds = (): number => (performance.now() - startMs) / SECOND_MS;
  let sent = 0;
  while (sent < count) {
    await sleep(1);
    const due = Math.min(count, elapsedSeconds() * perSecond);
    for (let burst = 0; burst < MAX_BURST && sent < due; burst++, sent += RECORDS_PER_DATAGRAM) {
      if (isPatient && session.datagrams % MAX_BURST === 0) await untilRoom(port);
      const exporter = session.datagrams % EXPORTERS;
      const sequence = Math.floor(session.datagrams++ / EXPORTERS) * RECORDS_PER_DATAGRAM;
      sockets[exporter].send(datagram(sources[exporter], sequence, totals));
    }
  }
  const seconds = elapsedSeconds();
  if (isLast) {
    sessions.delete(port);
    await sleep(100); // Closing a socket would drop what it still has queued.
    for (const socket of sockets) socket.close();
  }
  return { totals, seconds };
}

process.on('message', (order: SendOrder) => void sendLoad(order).then((report) => process.send?.(report)));
process.send?.('ready');
