import { IPFIX_OPENING_LENGTH, isIpfixShaped } from './export-shape';
import type { Losses } from './losses';
import { MessageScanner } from './message-scanner';
import type { OrderedStream } from './segment-order';

/** Wherever the capture starts, an IPFIX stream has a whole message well within this many octets. */
const MAX_SEARCHED_BYTES = 256 * 1024;
/** Roughly what the objects of a pending piece take. */
const PIECE_OVERHEAD = 256;

interface Piece {
  bytes: Buffer;
  timeMs: number;
}

/** Finds the IPFIX messages in one direction of a TCP connection, or finds that it carries something else. */
export class StreamMessages implements OrderedStream {
  private readonly scanner: MessageScanner;
  /** The octets that the scanner has not consumed. Each piece keeps its time: a message is dated by its last piece. */
  private pieces: Piece[] = [];
  private pendingBytes = 0;
  /** While scanning: the piece that the latest message ended in, and where that piece starts. */
  private pieceIndex = 0;
  private pieceStart = 0;
  private isFresh = true;
  private opensOtherwise = false;
  private showedCutMessage = false;
  private gaps = 0;
  private cutPackets = 0;

  constructor(onMessage: (bytes: Buffer, timeMs: number) => void) {
    this.scanner = new MessageScanner({ medium: 'stream', inSync: false, isExport: false }, (bytes, start, end) =>
      onMessage(bytes.subarray(start, end), this.timeAt(end)),
    );
  }

  get isExport(): boolean {
    return this.scanner.isExport;
  }

  get isOtherTraffic(): boolean {
    return !this.isExport && (this.opensOtherwise || this.scanner.skippedBytes > MAX_SEARCHED_BYTES);
  }

  get heldBytes(): number {
    return this.pendingBytes + this.pieces.length * PIECE_OVERHEAD;
  }

  /** Call when the stream is captured from its first octet, which must then start a message. */
  expectMessage(): void {
    if (this.isFresh) this.scanner.inSync = true;
  }

  write(bytes: Buffer, timeMs: number): void {
    // Another protocol may well carry IPFIX further on: the download of an IPFIX file is not export.
    if (this.isFresh && this.scanner.inSync) this.opensOtherwise = bytes[0] !== 0;
    this.isFresh = false;
    if (this.isOtherTraffic) return;
    const piece = { bytes, timeMs };
    this.pieces.push(piece);
    this.pendingBytes += bytes.length;
    if (this.pendingBytes >= this.scanner.wantedBytes) this.scan(false);
    if (this.pieces.at(-1) === piece) piece.bytes = Buffer.from(piece.bytes);
  }

  skip(cause: 'gap' | 'snap length'): void {
    if (cause === 'gap') {
      this.gaps++;
    } else {
      // Only the first truncated segment is examined: among millions, some would look like IPFIX by chance.
      const head = this.cutPackets++ === 0 ? this.pieces.at(0)?.bytes : undefined;
      if (head && head.length >= IPFIX_OPENING_LENGTH) {
        this.showedCutMessage = isIpfixShaped(head, 0, head.length);
      }
    }
    this.flush();
  }

  /** Stops waiting for the rest of a message. */
  flush(): void {
    if (this.pendingBytes > 0) this.scan(true);
    this.scanner.skippedBytes += this.pendingBytes;
    this.scanner.inSync = false;
    this.scanner.wantedBytes = this.pendingBytes = 0;
    this.pieces = [];
  }

  /** Called once, at the end, when it is known whether any of this was export. */
  addLossesTo(losses: Losses): void {
    if (!this.isExport && !this.showedCutMessage) return;
    losses.streamGaps += this.gaps;
    losses.cutPackets += this.cutPackets;
    if (this.gaps + this.cutPackets === 0) losses.unreadStreamBytes += this.scanner.skippedBytes;
  }

  private scan(isLast: boolean): void {
    const { pieces } = this;
    const bytes = pieces.length === 1 ? pieces[0].bytes : Buffer.concat(pieces.map((piece) => piece.bytes));
    this.pieceIndex = this.pieceStart = 0;
    const count = this.scanner.scan(bytes, isLast);
    this.pendingBytes -= count;
    if (this.pendingBytes === 0) {
      pieces.length = 0;
      return;
    }
    this.timeAt(count + 1);
    pieces.splice(0, this.pieceIndex);
    pieces[0].bytes = pieces[0].bytes.subarray(count - this.pieceStart);
  }

  /** Moves on to the piece that holds the octet before `end`. */
  private timeAt(end: number): number {
    while (this.pieceStart + this.pieces[this.pieceIndex].bytes.length < end) {
      this.pieceStart += this.pieces[this.pieceIndex++].bytes.length;
    }
    return this.pieces[this.pieceIndex].timeMs;
  }
}
