import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { connect as connectTcp, isIPv6, type Socket as StreamSocket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import { encodeDataSet, encodeMessage, encodeTemplateSet, field, type FieldValue } from '../../src/ipfix/encoder';

export const LOOPBACK = '127.0.0.1';

/** Egress interface, packets, min, max, sum. */
export const DELAY = { id: 256, fields: [field(14, 4), field(2, 8), field(531, 4), field(532, 4), field(533, 8)] };
export const delayRecord = (max = 74, egress = 1) => [egress, 5, 22, max, 180];
/** Egress interface and packets. */
export const PLAIN = { id: 257, fields: [field(14, 4), field(2, 8)] };

/** Writes the messages of one session, numbered as RFC 7011 asks. */
export class Router {
  sequence = 0;

  constructor(public now: () => number = Date.now) {}

  /** The template, then the records. */
  message(records: FieldValue[][] = [delayRecord()], template = DELAY) {
    return this.wrap([encodeTemplateSet(template), encodeDataSet(template, records)], records.length);
  }

  data(records: FieldValue[][] = [delayRecord()], template = DELAY) {
    return this.wrap([encodeDataSet(template, records)], records.length);
  }

  template(template = DELAY) {
    return this.wrap([encodeTemplateSet(template)], 0);
  }

  wrap(sets: Uint8Array[], records: number) {
    const message = encodeMessage({ exportSeconds: Math.floor(this.now() / 1000), sequence: this.sequence }, sets);
    this.sequence += records;
    return message;
  }
}

const udpSockets = new Map<string, Socket>();
const streams: StreamSocket[] = [];

/** Each source address keeps its port, as a router does. */
export async function sendUdp(port: number, messages: Uint8Array[], from = LOOPBACK) {
  let socket = udpSockets.get(from);
  if (!socket) {
    udpSockets.set(from, (socket = createSocket(isIPv6(from) ? 'udp6' : 'udp4')));
    await once(socket.bind(0, from), 'listening');
  }
  for (const message of messages) {
    await new Promise((resolve) => socket.send(message, port, isIPv6(from) ? '::1' : LOOPBACK, resolve));
  }
}

/** `ended` resolves however the connection ends. */
function track<T extends StreamSocket>(socket: T) {
  streams.push(socket);
  socket.on('error', () => {}).resume();
  return Object.assign(socket, { ended: new Promise((resolve) => socket.once('close', resolve)) });
}

export const openTcp = (port: number, from = LOOPBACK) =>
  track(connectTcp({ host: LOOPBACK, port, localAddress: from, noDelay: true }));

export const openTls = (port: number, options: ConnectionOptions & { localAddress?: string }) =>
  track(connectTls({ host: LOOPBACK, port, ...options }));

export function closeTraffic() {
  for (const socket of udpSockets.values()) socket.close();
  udpSockets.clear();
  for (const socket of streams.splice(0)) socket.destroy();
}

export const portOf = (address: string) => Number(address.split(':').at(-1));

/** Only Linux answers on all of 127.0.0.0/8, which tests of several senders need. */
export const testOnLinux = process.platform === 'linux' ? test : test.skip;
