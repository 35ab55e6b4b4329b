import type { PacketHeaders } from '../packet/headers';
import { field16 } from '../packet/numbers';

/** One captured packet, as `bytes[start..end)`. The object and its octets are reused for the next. */
export interface Frame {
  bytes: Buffer;
  start: number;
  end: number;
  linkType: number;
  /** NaN if the file does not say. */
  timeMs: number;
}

export type FrameListener = (frame: Frame) => void;

export function emptyFrame(): Frame {
  return { bytes: Buffer.alloc(0), start: 0, end: 0, linkType: 0, timeMs: NaN };
}

type LinkParser = (headers: PacketHeaders, frame: Frame) => void;

const ethernet: LinkParser = (headers, { bytes, start, end }) => headers.parseEthernet(bytes, start, end);

const ipAfter =
  (headerSize: number): LinkParser =>
  (headers, { bytes, start, end }) =>
    headers.parseIp(bytes, start + headerSize, end);

const cooked =
  (typeAt: number, headerSize: number): LinkParser =>
  (headers, { bytes, start, end }) =>
    headers.parseEtherType(field16(bytes, start + typeAt, end), bytes, start + headerSize, end);

/** By the numbers in tcpdump.org's list of link types. */
const LINKS = new Map<number, LinkParser>([
  [0, ipAfter(4)], // NULL: BSD loopback
  [1, ethernet],
  [12, ipAfter(0)], // RAW, as old versions of libpcap wrote it
  [14, ipAfter(0)], // the same on OpenBSD
  [101, ipAfter(0)], // RAW
  [108, ipAfter(4)], // LOOP
  [113, cooked(14, 16)], // LINUX_SLL
  [228, ipAfter(0)], // IPV4
  [229, ipAfter(0)], // IPV6
  [276, cooked(0, 20)], // LINUX_SLL2
]);

export function isKnownLink(linkType: number): boolean {
  return LINKS.has(linkType);
}

/** Finds the headers of a frame, whose link type must be known. */
export function parseFrame(headers: PacketHeaders, frame: Frame): void {
  LINKS.get(frame.linkType)?.(headers, frame);
}

/** The rest of a sentence that begins with a file's name. */
export function unknownLinkText(linkTypes: Iterable<number>): string {
  return (
    `has packets of link type ${[...linkTypes].join(', ')}, which cannot be read. ` +
    'Capture on an Ethernet, loopback or raw IP interface, or with "tcpdump -i any".'
  );
}
