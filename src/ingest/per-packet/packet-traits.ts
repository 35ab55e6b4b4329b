import { bufferOf } from '../../ipfix/bytes';
import { IPV6_ADDRESS_SIZE } from '../../packet/numbers';
import type { Header } from '../key-plan/header-locator';
import type { OptionLocator } from './option-locator';

/** The header fields that are the same at every node of a packet's path. Each is empty if the record lacks it. */
export interface PacketTraits {
  readonly source: string;
  /** The final destination: under segment routing, the last segment. */
  readonly destination: string;
  /** The addresses inside a tunnel. */
  readonly inner: string;
  readonly ports: string;
}

const differ = (a: string, b: string): boolean => a !== b && a !== '' && b !== '';

export const mayBeOnePacket = (a: PacketTraits, b: PacketTraits): boolean =>
  !differ(a.ports, b.ports) &&
  !differ(a.source, b.source) &&
  !differ(a.destination, b.destination) &&
  !differ(a.inner, b.inner);

/** `keyHeader` is the one that the record's key was made from. */
export function readTraits(bytes: Uint8Array, locator: OptionLocator, keyHeader: Header): PacketTraits {
  const { lastSegmentAt, header: parsed } = locator;
  const header = parsed ?? keyHeader;
  const innermost = locator.innermost ?? header;
  const hex = (at: number, length: number): string =>
    at < 0 || length < 0 ? '' : bufferOf(bytes, at, at + length).toString('hex');
  // If the section ends before the segment list, the destination address may be only the active segment.
  const mayHideSegments = parsed !== undefined && (parsed.segmentRoutingAt >= 0 || parsed.payloadAt < 0);
  const destination = mayHideSegments ? '' : hex(header.destinationAt, header.addressLength);
  const { sourceAt, destinationAt, addressLength, sourcePort, destinationPort } = innermost;
  const hasInner = innermost !== header && destinationAt >= 0;
  return {
    source: hex(header.sourceAt, header.addressLength),
    destination: lastSegmentAt < 0 ? destination : hex(lastSegmentAt, IPV6_ADDRESS_SIZE),
    inner: hasInner ? hex(sourceAt, addressLength) + hex(destinationAt, addressLength) : '',
    ports: sourcePort >= 0 && destinationPort > 0 ? `${sourcePort} ${destinationPort}` : '',
  };
}
