import { MIB, SECOND_MS } from '../model/units';
import { viewOf, type FileReport, type FormatParser } from './format-parser';
import { emptyFrame, isKnownLink, unknownLinkText, type FrameListener } from './frame';

// Every block: type 4, total length 4, body, total length 4 again.
const BLOCK_OVERHEAD = 12;
const BLOCK = { section: 0x0a0d0d0a, interface: 1, obsoletePacket: 2, simplePacket: 3, enhancedPacket: 6 } as const;
const OPTION = { end: 0, timeResolution: 9, timeOffset: 14 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const BINARY_RESOLUTION = 0x80;
const DEFAULT_TICKS_PER_SECOND = 1e6;
const PACKET_FIELDS_SIZE = 20;
const MAX_BLOCK_SIZE = 16 * MIB;
const MAX_INTERFACES = 65_536;
const MAX_NAMED_LINK_TYPES = 8;

interface CaptureInterface {
  linkType: number;
  snapLength: number;
  ticksPerSecond: number;
  offsetMs: number;
}

export function isPcapng(head: Buffer): boolean {
  return head.length >= 4 && head.readUInt32BE(0) === BLOCK.section;
}

/** A count of nanoseconds exceeds 2^53, so whole seconds are taken out before the two halves are added. */
function ticksToMs(high: number, low: number, ticksPerSecond: number): number {
  const highTicks = high * 2 ** 32;
  const rest = highTicks % ticksPerSecond;
  const seconds = Math.round((highTicks - rest) / ticksPerSecond);
  return seconds * SECOND_MS + ((rest + low) * SECOND_MS) / ticksPerSecond;
}

export class PcapngParser implements FormatParser {
  damage: string | undefined;
  private readonly frame = emptyFrame();
  private readonly unknownLinks = new Set<number>();
  private interfaces: CaptureInterface[] = [];
  private littleEndian = false;
  private hasFrames = false;

  constructor(private readonly onFrame: FrameListener) {}

  parse(bytes: Buffer): number {
    const view = viewOf(bytes);
    this.frame.bytes = bytes;
    let at = 0;
    while (at + BLOCK_OVERHEAD <= bytes.length) {
      const type = view.getUint32(at, this.littleEndian);
      if (type === BLOCK.section) this.littleEndian = view.getUint32(at + 8) !== BYTE_ORDER_MAGIC;
      const length = view.getUint32(at + 4, this.littleEndian);
      if (length < BLOCK_OVERHEAD || length > MAX_BLOCK_SIZE) {
        this.damage = 'a block of impossible length';
        break;
      }
      if (at + length > bytes.length) break;
      const bodyEnd = at + length - 4;
      this.damage =
        view.getUint32(bodyEnd, this.littleEndian) === length
          ? this.readBlock(type, view, at + 8, bodyEnd)
          : 'a block whose two lengths differ';
      if (this.damage) break;
      at += length;
    }
    return at;
  }

  finish(report: FileReport): void {
    if (this.unknownLinks.size === 0) return;
    if (!this.hasFrames) report.refuse(unknownLinkText(this.unknownLinks));
    report.warn(unknownLinkText(this.unknownLinks));
  }

  /** This and the methods below return what is wrong with the block, if anything. */
  private readBlock(type: number, view: DataView, at: number, end: number): string | undefined {
    switch (type) {
      case BLOCK.enhancedPacket:
        return this.readPacket(view.getUint32(at, this.littleEndian), view, at, end);
      case BLOCK.obsoletePacket:
        return this.readPacket(view.getUint16(at, this.littleEndian), view, at, end);
      case BLOCK.simplePacket:
        return this.readSimplePacket(view, at, end);
      case BLOCK.interface:
        return this.readInterface(view, at, end);
      case BLOCK.section:
        this.interfaces = [];
        return view.getUint32(at, this.littleEndian) === BYTE_ORDER_MAGIC ? undefined : 'a section with no byte order';
      default:
        return undefined;
    }
  }

  // link type 2, reserved 2, snap length 4, then options: code 2, length 2, value padded to 4
  private readInterface(view: DataView, at: number, end: number): string | undefined {
    if (at + 8 > end) return 'an interface block that is too short';
    if (this.interfaces.length === MAX_INTERFACES) return `more than ${MAX_INTERFACES} interfaces`;
    const link: CaptureInterface = {
      linkType: view.getUint16(at, this.littleEndian),
      snapLength: view.getUint32(at + 4, this.littleEndian) || Infinity,
      ticksPerSecond: DEFAULT_TICKS_PER_SECOND,
      offsetMs: 0,
    };
    for (at += 8; at + 4 <= end;) {
      const code = view.getUint16(at, this.littleEndian);
      const length = view.getUint16(at + 2, this.littleEndian);
      at += 4;
      if (code === OPTION.end) break;
      if (at + length > end) return 'an option longer than its block';
      if (code === OPTION.timeResolution && length === 1) {
        const exponent = view.getUint8(at);
        link.ticksPerSecond = exponent & BINARY_RESOLUTION ? 2 ** (exponent - BINARY_RESOLUTION) : 10 ** exponent;
      } else if (code === OPTION.timeOffset && length === 8) {
        link.offsetMs = Number(view.getBigInt64(at, this.littleEndian)) * SECOND_MS;
      }
      at += (length + 3) & ~3;
    }
    this.interfaces.push(link);
    return undefined;
  }

  // interface 4, time 4 + 4, captured length 4, original length 4, octets, options
  private readPacket(interfaceId: number, view: DataView, at: number, end: number): string | undefined {
    const start = at + PACKET_FIELDS_SIZE;
    if (start > end) return 'a packet block that is too short';
    const link = this.interfaces.at(interfaceId);
    if (!link) return 'a packet from an interface that was never described';
    const length = view.getUint32(at + 12, this.littleEndian);
    if (start + length > end) return 'a packet longer than its block';
    const high = view.getUint32(at + 4, this.littleEndian);
    const low = view.getUint32(at + 8, this.littleEndian);
    this.emit(link, start, start + length, link.offsetMs + ticksToMs(high, low, link.ticksPerSecond));
    return undefined;
  }

  // original length 4, octets. It has no time, and belongs to the first interface.
  private readSimplePacket(view: DataView, at: number, end: number): string | undefined {
    const start = at + 4;
    if (start > end) return 'a packet block that is too short';
    const link = this.interfaces.at(0);
    if (!link) return 'a packet from an interface that was never described';
    this.emit(link, start, start + Math.min(view.getUint32(at, this.littleEndian), link.snapLength, end - start), NaN);
    return undefined;
  }

  private emit({ linkType }: CaptureInterface, start: number, end: number, timeMs: number): void {
    if (!isKnownLink(linkType)) {
      if (this.unknownLinks.size < MAX_NAMED_LINK_TYPES) this.unknownLinks.add(linkType);
      return;
    }
    const { frame } = this;
    frame.linkType = linkType;
    frame.start = start;
    frame.end = end;
    frame.timeMs = timeMs;
    this.hasFrames = true;
    this.onFrame(frame);
  }
}
