import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import type { JsonFrame, PluginClient } from '../support/plugin-client';

/** egressInterface, flowEndMilliseconds, packetDeltaCount, pathDelayMaxDeltaMicroseconds */
const TEMPLATE = { id: 256, fields: [field(14, 4), field(153, 8), field(2, 4), field(532, 4)] };

export interface Measurement {
  max: number;
  egress?: number;
  endMs?: number;
}

export function delayMessage(measurements: Measurement[]) {
  const records = measurements.map(({ max, egress = 1, endMs = Date.now() }) => [egress, endMs, 1, max]);
  const sets = [encodeTemplateSet(TEMPLATE), encodeDataSet(TEMPLATE, records)];
  return encodeMessage({ exportSeconds: Math.ceil(Date.now() / 1000) }, sets);
}

export async function sendUdp(port: number, measurements: Measurement[]) {
  const socket = createSocket('udp4');
  await new Promise((resolve) => socket.send(delayMessage(measurements), port, '127.0.0.1', resolve));
  socket.close();
}

/** Sends to the data source's collector, and waits until it has the records. */
export async function feed(client: PluginClient, measurements: Measurement[]) {
  const { records } = await client.status();
  await sendUdp(await client.port(), measurements);
  await client.waitForRecords(records + measurements.length);
}

/** Binds a UDP port of loopback, by default a free one. Rejects if it is taken. */
export async function holdUdpPort(port = 0) {
  // Unreferenced, so that a test that fails before the release cannot keep jest from ending.
  const socket = createSocket('udp4').bind(port, '127.0.0.1').unref();
  await once(socket, 'listening').catch((error) => {
    socket.close();
    throw error;
  });
  return { port: socket.address().port, release: () => new Promise<void>((resolve) => socket.close(resolve)) };
}

export async function freeUdpPort() {
  const { port, release } = await holdUdpPort();
  await release();
  return port;
}

export const isUdpPortFree = (port: number) =>
  holdUdpPort(port).then(
    ({ release }) => release().then(() => true),
    () => false,
  );

export const listeningOn = (port: number, more = {}) => ({ listen: { udp: `127.0.0.1:${port}` }, ...more });

export const columnsOf = ({ schema, data }: JsonFrame) =>
  Object.fromEntries(schema.fields.map(({ name }, index) => [name, data.values[index]]));

/** The greatest delay that a data source has, or undefined if it has none. */
export async function overallMax(client: PluginClient) {
  const { error, frames } = await client.query({ kind: 'table', groupBy: [] });
  if (error) throw new Error(error);
  return columnsOf(frames[0]).max?.[0];
}
