// The upper layer: from frames to the export messages in them.
import { PacketHeaders, type IpHeader } from '../packet/headers';
import { PROTOCOL } from '../packet/numbers';
import type { MessageListener } from './captured-message';
import { Defragmenter } from './fragments';
import { parseFrame, type Frame } from './frame';
import { Losses } from './losses';
import type { PacketExporter } from './packet-exporter';
import { TcpExport } from './tcp-export';
import { UdpExport } from './udp-export';

/** Reassembly can be needed twice: for a tunnel's packet, and for the packet inside it. */
const MAX_REASSEMBLIES = 2;

/** Finds flow export on any port by its content. It also passes every frame to `packets`. */
export class ExportFinder {
  readonly losses = new Losses();
  private readonly headers = new PacketHeaders();
  private readonly fragments = new Defragmenter(() => this.losses.incompleteDatagrams++);
  private readonly udp: UdpExport;
  private readonly tcp: TcpExport;

  constructor(
    listener: MessageListener,
    private readonly packets?: PacketExporter,
  ) {
    this.udp = new UdpExport(listener, this.losses);
    this.tcp = new TcpExport(listener, this.losses);
  }

  add(frame: Frame): void {
    parseFrame(this.headers, frame);
    this.packets?.add(frame, this.headers);
    this.readPacket(frame.bytes, frame.end, frame.timeMs, 0);
  }

  /** Call at the end of the input. It delivers the messages that were waiting behind missing packets. */
  finish(): void {
    this.fragments.finish();
    this.tcp.finish();
  }

  private readPacket(bytes: Buffer, capturedEnd: number, timeMs: number, reassemblies: number): void {
    const { outer, inner } = this.headers;
    const ip = inner.at >= 0 && outer.fragmentAt < 0 ? inner : outer;
    if (ip.destinationAt < 0) return;
    if (ip.fragmentAt >= 0) {
      const packet = reassemblies < MAX_REASSEMBLIES && this.reassemble(bytes, ip, capturedEnd, timeMs);
      if (!packet) return;
      this.headers.parseIp(packet, 0, packet.length);
      this.readPacket(packet, packet.length, timeMs, reassemblies + 1);
    } else if (ip.destinationPort >= 0) {
      if (ip.protocol === PROTOCOL.udp) this.udp.add(bytes, ip, capturedEnd, timeMs);
      else if (ip.protocol === PROTOCOL.tcp) this.tcp.add(bytes, ip, capturedEnd, timeMs);
    }
  }

  private reassemble(bytes: Buffer, ip: IpHeader, capturedEnd: number, timeMs: number): Buffer | undefined {
    const startsUdp = ip.protocol === PROTOCOL.udp && ip.destinationPort >= 0;
    const isExport = startsUdp && this.udp.flowOf(bytes, ip, capturedEnd) !== undefined;
    if (ip.end <= capturedEnd) return this.fragments.add(bytes, ip, timeMs, isExport);
    if (isExport) this.losses.cutPackets++;
    return undefined;
  }
}
