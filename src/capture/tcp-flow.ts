import { MIB, SECOND_MS } from '../model/units';
import type { MessageListener } from './captured-message';
import type { FlowName } from './flow-name';
import type { Losses } from './losses';
import { SegmentOrder } from './segment-order';
import { StreamMessages } from './stream-messages';

export interface TcpPacket {
  /** The sequence number of the first data octet (for a SYN, its own number plus one), as a signed 32-bit integer. */
  sequence: number;
  isSyn: boolean;
  isFin: boolean;
  bytes: Buffer;
  /** The length of the data on the wire. */
  length: number;
  timeMs: number;
}

/** A sequence number further than this from the last belongs to another connection, whose SYN was missed. */
const MAX_SEQUENCE_JUMP = 64 * MIB;
/** A larger step back in time means that the files were given out of order, not that a segment was retransmitted. */
const MAX_STEP_BACK_MS = SECOND_MS;

/** The reassembly state of one connection, from the first of its packets that the capture has. */
class Reading {
  readonly order: SegmentOrder;
  synOffset = NaN;
  finOffset = Infinity;
  isClosed = false;
  lastOffset = 0;
  lastTimeMs = NaN;

  constructor(
    public lastSequence: number,
    readonly messages: StreamMessages,
  ) {
    this.order = new SegmentOrder(messages);
  }

  offsetOf(sequence: number): number {
    return this.lastOffset + ((sequence - this.lastSequence) | 0);
  }

  isOfAnotherConnection({ sequence, isSyn, length }: TcpPacket): boolean {
    const offset = this.offsetOf(sequence);
    if (Math.abs(offset - this.lastOffset) > MAX_SEQUENCE_JUMP) return true;
    if (!isSyn) return this.isClosed && length > 0 && offset > this.finOffset;
    // A SYN captured just after its first data is still this connection's.
    return this.isClosed || (this.order.next === -Infinity ? offset > this.lastOffset : offset !== this.synOffset);
  }
}

/** One direction between two TCP ports, through all the connections that use them in turn. */
export class TcpFlow {
  private reading: Reading | undefined;
  private connections = 1;

  constructor(
    private readonly name: FlowName,
    private readonly listener: MessageListener,
    private readonly losses: Losses,
  ) {}

  get isExport(): boolean {
    return this.reading?.messages.isExport ?? false;
  }

  get heldBytes(): number {
    return this.reading ? this.reading.order.heldBytes + this.reading.messages.heldBytes : 0;
  }

  add(packet: TcpPacket): void {
    const reading = this.readingFor(packet);
    const offset = reading.offsetOf(packet.sequence);
    reading.lastOffset = offset;
    reading.lastSequence = packet.sequence;
    reading.lastTimeMs = packet.timeMs;
    if (reading.isClosed) return;

    const { bytes, length, timeMs } = packet;
    if (packet.isSyn) {
      reading.synOffset = offset;
      reading.messages.expectMessage();
      reading.order.startAt(offset);
    }
    if (packet.isFin) reading.finOffset = offset + length;
    if (reading.messages.isOtherTraffic) return;
    if (length > 0) reading.order.add({ offset, length, bytes, timeMs });
    if (reading.order.next >= reading.finOffset) this.close(reading);
  }

  /** Stops waiting for missing segments, and so frees all buffered data. */
  flush(): void {
    this.reading?.order.flush();
    this.reading?.messages.flush();
  }

  /** Stops following the connection. It may still be open: a later packet starts reassembly again. */
  finish(): void {
    if (this.reading && !this.reading.isClosed) this.drain(this.reading);
    this.reading = undefined;
  }

  private drain(reading: Reading): void {
    reading.order.flush();
    if (reading.order.next < reading.finOffset && reading.finOffset < Infinity) reading.messages.skip('gap');
    reading.messages.flush();
    reading.messages.addLossesTo(this.losses);
    reading.isClosed = true;
  }

  private close(reading: Reading): void {
    if (reading.isClosed) return;
    this.drain(reading);
    if (this.isExport) this.listener.onSessionEnd?.(this.name.sender, this.session());
  }

  private session(): string {
    return this.connections === 1 ? this.name.session : `${this.name.session} #${this.connections}`;
  }

  private readingFor(packet: TcpPacket): Reading {
    const { reading } = this;
    if (reading && packet.timeMs < reading.lastTimeMs - MAX_STEP_BACK_MS) {
      this.finish();
    } else if (reading?.isOfAnotherConnection(packet)) {
      this.close(reading);
      this.connections++;
    } else if (reading) {
      return reading;
    }
    let session: string | undefined;
    const messages = new StreamMessages((bytes, timeMs) => {
      session ??= this.session();
      this.listener.onMessage({ bytes, sender: this.name.sender, session, transport: 'stream', timeMs });
    });
    return (this.reading = new Reading(packet.sequence, messages));
  }
}
