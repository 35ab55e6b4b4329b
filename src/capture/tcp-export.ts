import { readWord } from '../ipfix/bytes';
import { MIB } from '../model/units';
import type { IpHeader } from '../packet/headers';
import type { MessageListener } from './captured-message';
import { FlowName } from './flow-name';
import { FlowTable, portsTag } from './flow-table';
import type { Losses } from './losses';
import { TcpFlow } from './tcp-flow';

// ports 4, sequence number 4, acknowledgement 4, header length 1, flags 1, window 2, checksum 2, urgent 2, options
const TCP_HEADER_SIZE = 20;
const FIN = 0x01;
const SYN = 0x02;
const RST = 0x04;

export const MAX_TCP_FLOWS = 16_384;
const MAX_HELD_BYTES = 64 * MIB;

/** Follows TCP flows within a fixed memory limit, and delivers the IPFIX messages in them. */
export class TcpExport {
  private readonly candidates = new FlowTable<TcpFlow>(MAX_TCP_FLOWS, (flow) => {
    if (!this.promoted.has(flow)) this.retire(flow);
  });
  /** Export has a table of its own, so that no flood of other connections pushes a quiet exporter out. */
  private readonly exporters = new FlowTable<TcpFlow>(MAX_TCP_FLOWS, (flow) => this.retire(flow));
  private readonly promoted = new WeakSet<TcpFlow>();
  private heldBytes = 0;

  constructor(
    private readonly listener: MessageListener,
    private readonly losses: Losses,
  ) {}

  add(bytes: Buffer, ip: IpHeader, capturedEnd: number, timeMs: number): void {
    const at = ip.payloadAt;
    const available = Math.min(capturedEnd, ip.end);
    if (at + TCP_HEADER_SIZE > available) return;
    const dataAt = at + (bytes[at + 12] >> 4) * 4;
    const flags = bytes[at + 13];
    const length = ip.end - dataAt;
    // Data may still be on its way after a reset, so only a FIN or a new connection ends a stream.
    if (dataAt < at + TCP_HEADER_SIZE || length < 0 || flags & RST || (length === 0 && !(flags & (SYN | FIN)))) return;

    const tag = portsTag(ip);
    const exporter = this.exporters.get(bytes, ip, tag);
    const flow =
      exporter ??
      this.candidates.get(bytes, ip, tag) ??
      this.candidates.add(bytes, ip, tag, new TcpFlow(new FlowName('tcp', bytes, ip), this.listener, this.losses));
    const isSyn = (flags & SYN) !== 0;
    const sequence = (readWord(bytes, at + 4) + Number(isSyn)) | 0;
    this.heldBytes -= flow.heldBytes;
    flow.add({ sequence, isSyn, isFin: (flags & FIN) !== 0, bytes: bytes.subarray(dataAt, available), length, timeMs });
    this.heldBytes += flow.heldBytes;

    if (!exporter && flow.isExport) this.promoted.add(this.exporters.add(bytes, ip, tag, flow));
    if (this.heldBytes > MAX_HELD_BYTES) this.shed();
  }

  finish(): void {
    for (const flow of this.flows()) this.retire(flow);
  }

  private flows(): TcpFlow[] {
    return [...this.candidates.values(), ...this.exporters.values()];
  }

  private retire(flow: TcpFlow): void {
    this.heldBytes -= flow.heldBytes;
    flow.finish();
  }

  /** Frees memory down to half the limit. Other traffic goes before export, and larger flows before smaller ones. */
  private shed(): void {
    const flows = this.flows().sort((a, b) => Number(a.isExport) - Number(b.isExport) || b.heldBytes - a.heldBytes);
    for (const flow of flows) {
      if (this.heldBytes <= MAX_HELD_BYTES / 2) return;
      if (flow.heldBytes === 0) continue;
      this.heldBytes -= flow.heldBytes;
      flow.flush();
    }
  }
}
