import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIP, isIPv6 } from 'node:net';
import type { HostPort } from '../model/address';
import type { Logger } from '../model/logger';
import { MIB } from '../model/units';
import type { Admission } from './admission';
import { withIpv4Fallback } from './binding';
import { DatagramBacklog } from './datagram-backlog';
import type { OpenSocket } from './listener';
import { readHandleOf, ReadPacer, pauseMsFor } from './read-pacer';
import { socketDropCounter } from './socket-drops';

export const WANTED_RECEIVE_BUFFER_BYTES = 16 * MIB;
const SMALLEST_RECEIVE_BUFFER_BYTES = MIB / 4;
/** Time limits for the last datagrams at shutdown, which has two seconds in all and must also save the data. */
const LAST_READ_MS = 200;
const LAST_DRAIN_MS = 500;

/** Returns the size granted. Linux silently caps a large request and reports twice the size; other systems throw. */
function enlargeReceiveBuffer(socket: Socket): number | undefined {
  for (let bytes = WANTED_RECEIVE_BUFFER_BYTES; bytes >= SMALLEST_RECEIVE_BUFFER_BYTES; bytes /= 2) {
    try {
      socket.setRecvBufferSize(bytes);
      return socket.getRecvBufferSize() / (process.platform === 'linux' ? 2 : 1);
    } catch {
      // Try half of it.
    }
  }
  return undefined;
}

async function bind({ host, port }: HostPort): Promise<Socket> {
  const address = isIP(host) ? host : (await lookup(host)).address;
  // Without reuseAddr, a second collector fails to bind instead of silently taking a share of the export.
  const socket = createSocket({ type: isIPv6(address) ? 'udp6' : 'udp4', reuseAddr: false });
  try {
    const listening = once(socket, 'listening');
    socket.bind({ address, port, exclusive: true });
    await listening;
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

export async function openUdpSocket(wanted: HostPort, admission: Admission, log: Logger): Promise<OpenSocket> {
  const socket = await withIpv4Fallback(wanted, bind);
  const backlog = new DatagramBacklog((bytes, sender, port) => admission.receiveDatagram(bytes, sender, port));
  const receiveBufferBytes = enlargeReceiveBuffer(socket);
  const [readHandle, pauseMs] = [readHandleOf(socket), pauseMsFor(receiveBufferBytes)];
  const pacer = readHandle && pauseMs > 0 ? new ReadPacer(readHandle, pauseMs) : undefined;
  socket.on('message', (bytes, sender) => {
    pacer?.noteDatagram();
    backlog.receive(bytes, sender.address, sender.port);
  });
  socket.on('error', (error) => log('warn', 'The UDP socket reported an error', { error: error.message }));

  const address = { host: socket.address().address, port: socket.address().port };
  const readDrops = socketDropCounter(address);
  return {
    address,
    figures: () => {
      const kernelDrops = readDrops();
      return {
        receiveBufferBytes,
        socketDrops: backlog.dropped > 0 ? backlog.dropped + (kernelDrops ?? 0) : kernelDrops,
      };
    },
    close: async () => {
      await pacer?.end(LAST_READ_MS);
      await new Promise<void>((resolve) => socket.close(resolve));
      backlog.drain(LAST_DRAIN_MS);
    },
  };
}
