import { readUint16 } from './bytes';
import { NETFLOW_9 } from './wire';

const OLD_NETFLOW_VERSIONS = [1, 5, 6, 7, 8];
const SFLOW_VERSIONS = [2, 4, 5];
const SHORTEST_HEADER_LENGTH = 16;

/** The name of the flow protocol other than IPFIX that the message seems to be in, such as "NetFlow v5". */
export function otherProtocolName(bytes: Uint8Array): string | undefined {
  if (bytes.length < SHORTEST_HEADER_LENGTH) return undefined;
  const version = readUint16(bytes, 0);
  if (version === NETFLOW_9 || OLD_NETFLOW_VERSIONS.includes(version)) return `NetFlow v${version}`;
  // sFlow's version field has four octets.
  const sflowVersion = readUint16(bytes, 2);
  return version === 0 && SFLOW_VERSIONS.includes(sflowVersion) ? `sFlow v${sflowVersion}` : undefined;
}
