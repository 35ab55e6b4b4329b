import { MIB, SECOND_MS } from '../model/units';
import { viewOf, type FileReport, type FormatParser } from './format-parser';
import { emptyFrame, isKnownLink, unknownLinkText, type FrameListener } from './frame';

// File header: magic 4, version 2 + 2, unused 8, snap length 4, flags and link type 4
// Record:      seconds 4, fraction 4, captured length 4, original length 4, octets
const FILE_HEADER_SIZE = 24;
const RECORD_HEADER_SIZE = 16;
const MAJOR_VERSION = 2;
const LINK_TYPE_MASK = 0xffff;
const MAX_PACKET_SIZE = MIB;

/** By the magic number, read big-endian. */
const VARIANTS = new Map([
  [0xa1b2c3d4, { littleEndian: false, ticksPerMs: 1e3 }],
  [0xd4c3b2a1, { littleEndian: true, ticksPerMs: 1e3 }],
  [0xa1b23c4d, { littleEndian: false, ticksPerMs: 1e6 }],
  [0x4d3cb2a1, { littleEndian: true, ticksPerMs: 1e6 }],
]);

export function isPcap(head: Buffer): boolean {
  return head.length >= 4 && VARIANTS.has(head.readUInt32BE(0));
}

export class PcapParser implements FormatParser {
  damage: string | undefined;
  private readonly frame = emptyFrame();
  private littleEndian = false;
  /** 0 until the file header is read. */
  private ticksPerMs = 0;

  constructor(
    private readonly onFrame: FrameListener,
    private readonly report: FileReport,
  ) {}

  parse(bytes: Buffer): number {
    const view = viewOf(bytes);
    const { frame } = this;
    frame.bytes = bytes;
    let at = 0;
    while (at + RECORD_HEADER_SIZE <= bytes.length) {
      // Files joined with cat have further file headers. These have zeros where a record has its captured length.
      const length = view.getUint32(at + 8, this.littleEndian);
      const variant = length === 0 || this.ticksPerMs === 0 ? VARIANTS.get(view.getUint32(at)) : undefined;
      if (variant) {
        if (at + FILE_HEADER_SIZE > bytes.length) break;
        ({ littleEndian: this.littleEndian, ticksPerMs: this.ticksPerMs } = variant);
        this.readFileHeader(view, at);
        at += FILE_HEADER_SIZE;
        continue;
      }
      if (length > MAX_PACKET_SIZE) {
        this.damage = 'a packet of impossible length';
        break;
      }
      frame.start = at + RECORD_HEADER_SIZE;
      frame.end = frame.start + length;
      if (frame.end > bytes.length) break;
      const fractionMs = view.getUint32(at + 4, this.littleEndian) / this.ticksPerMs;
      frame.timeMs = view.getUint32(at, this.littleEndian) * SECOND_MS + fractionMs;
      at = frame.end;
      this.onFrame(frame);
    }
    return at;
  }

  private readFileHeader(view: DataView, at: number): void {
    const version = view.getUint16(at + 4, this.littleEndian);
    if (version !== MAJOR_VERSION) {
      this.report.refuse(`claims pcap version ${version}, so its header is damaged. Copy it again, as binary.`);
    }
    this.frame.linkType = view.getUint32(at + 20, this.littleEndian) & LINK_TYPE_MASK;
    if (!isKnownLink(this.frame.linkType)) this.report.refuse(unknownLinkText([this.frame.linkType]));
  }
}
