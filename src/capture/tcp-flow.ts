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
class Reassembly {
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
  private reassembly: Reassembly | undefined;
  private connections = 1;

  constructor(
    private readonly name: FlowName,
    private readonly listener: MessageListener,
    private readonly losses: Losses,
  ) {}

  get isExport(): boolean {
    return this.reassembly?.messages.isExport ?? false;
  }

  get heldBytes(): number {
    return this.reassembly ? this.reassembly.order.heldBytes + this.reassembly.messages.heldBytes : 0;
  }

  add(packet: TcpPacket): void {
    const reassembly = this.reassemblyFor(packet);
    const offset = reassembly.offsetOf(packet.sequence);
    reassembly.lastOffset = offset;
    reassembly.lastSequence = packet.sequence;
    reassembly.lastTimeMs = packet.timeMs;
    if (reassembly.isClosed) return;

    const { bytes, length, timeMs } = packet;
    if (packet.isSyn) {
      reassembly.synOffset = offset;
      reassembly.messages.expectMessage();
      reassembly.order.startAt(offset);
    }
    if (packet.isFin) reassembly.finOffset = offset + length;
    if (reassembly.messages.isOtherTraffic) return;
    if (length > 0) reassembly.order.add({ offset, length, bytes, timeMs });
    if (reassembly.order.next >= reassembly.finOffset) this.close(reassembly);
  }

  /** Stops waiting for missing segments, and so frees all buffered data. */
  flush(): void {
    this.reassembly?.order.flush();
    this.reassembly?.messages.flush();
  }

  /** Stops following the connection. It may still be open: a later packet starts reassembly again. */
  finish(): void {
    if (this.reassembly && !this.reassembly.isClosed) this.drain(this.reassembly);
    this.reassembly = undefined;
  }

  private drain(reassembly: Reassembly): void {
    reassembly.order.flush();
    if (reassembly.order.next < reassembly.finOffset && reassembly.finOffset < Infinity)
      reassembly.messages.skip('gap');
    reassembly.messages.flush();
    reassembly.messages.addLossesTo(this.losses);
    reassembly.isClosed = true;
  }

  private close(reassembly: Reassembly): void {
    if (reassembly.isClosed) return;
    this.drain(reassembly);
    if (this.isExport) this.listener.onSessionEnd?.(this.name.sender, this.session());
  }

  private session(): string {
    return this.connections === 1 ? this.name.session : `${this.name.session} #${this.connections}`;
  }

  private reassemblyFor(packet: TcpPacket): Reassembly {
    const { reassembly } = this;
    if (reassembly && packet.timeMs < reassembly.lastTimeMs - MAX_STEP_BACK_MS) {
      this.finish();
    } else if (reassembly?.isOfAnotherConnection(packet)) {
      this.close(reassembly);
      this.connections++;
    } else if (reassembly) {
      return reassembly;
    }
    let session: string | undefined;
    const messages = new StreamMessages((bytes, timeMs) => {
      session ??= this.session();
      this.listener.onMessage({ bytes, sender: this.name.sender, session, transport: 'stream', timeMs });
    });
    return (this.reassembly = new Reassembly(packet.sequence, messages));
  }
}
