import { createSocket } from 'node:dgram';
import { once } from 'node:events';

/** A plain UDP socket on loopback that keeps what it gets. */
export async function startReceiver(port = 0) {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 4 << 20 });
  const datagrams: { bytes: Buffer; address: string }[] = [];
  socket.on('message', (bytes, { address }) => datagrams.push({ bytes, address }));
  await once(socket.bind(port, '127.0.0.1'), 'listening');
  return {
    to: { host: '127.0.0.1', port: socket.address().port },
    datagrams,
    close: () => once(socket.close(), 'close'),
  };
}

/** An address where nobody listens. */
export async function closedPort() {
  const { to, close } = await startReceiver();
  await close();
  return to;
}
