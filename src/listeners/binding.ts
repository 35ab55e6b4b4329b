import { once } from 'node:events';
import { isIPv6, type AddressInfo, type Server } from 'node:net';
import type { HostPort } from '../model/address';
import { errorCode, messageOf, PathDelayError } from '../model/errors';

const WITHOUT_IPV6 = ['EAFNOSUPPORT', 'EADDRNOTAVAIL', 'EPROTONOSUPPORT'];

/** `[::]` means every address, so on a system without IPv6 it means every IPv4 address. */
export async function withIpv4Fallback<T>(address: HostPort, bind: (address: HostPort) => Promise<T>): Promise<T> {
  try {
    return await bind(address);
  } catch (error) {
    const isEveryAddress = isIPv6(address.host) && /^[0:]+$/.test(address.host);
    if (!isEveryAddress || !WITHOUT_IPV6.includes(errorCode(error))) throw error;
    return bind({ host: '0.0.0.0', port: address.port });
  }
}

/** Resolves with the address really bound. */
export function listenOn(server: Server, address: HostPort): Promise<HostPort> {
  return withIpv4Fallback(address, async ({ host, port }) => {
    await once(server.listen({ host, port, exclusive: true }), 'listening');
    const bound = server.address() as AddressInfo;
    return { host: bound.address, port: bound.port };
  });
}

export interface BindFailure {
  cause: string;
  mend: string;
}

/** `setting` is the listener's key under `listen`. */
export function explainBindFailure(error: unknown, setting: string): BindFailure {
  if (error instanceof PathDelayError) {
    return { cause: error.message, mend: 'Give it a certificate, its key and the authority, all in PEM form.' };
  }
  const code = errorCode(error);
  if (code === 'EADDRINUSE') {
    return {
      cause: 'the port is already in use',
      mend: `Stop the program or data source that holds it, or choose another port in listen.${setting}.`,
    };
  }
  if (code === 'EACCES') {
    return { cause: 'permission denied', mend: `Choose a port above 1023 in listen.${setting}.` };
  }
  if ([...WITHOUT_IPV6, 'ENOTFOUND', 'EAI_AGAIN'].includes(code)) {
    return {
      cause: 'this machine has no such address',
      mend: `Put one of its own addresses in listen.${setting}, or [::] for all of them.`,
    };
  }
  return { cause: messageOf(error), mend: `Check listen.${setting}.` };
}
