import { readUint16 } from '../ipfix/bytes';
import { IPFIX } from '../ipfix/wire';
import type { IpHeader } from '../packet/headers';
import type { MessageListener } from './captured-message';
import { hasExportVersion, isExportShaped } from './export-shape';
import { FlowName } from './flow-name';
import { FlowTable, portsTag } from './flow-table';
import type { Losses } from './losses';

// source port 2, destination port 2, length 2, checksum 2
const UDP_HEADER_SIZE = 8;
const MAX_FLOWS = 65_536;
const IPFIX_PORT = 4739;
const FIRST_USER_PORT = 1024;

/** Where a datagram ends according to its UDP length. For a first fragment, this is past the end of the packet. */
function datagramEnd(bytes: Buffer, ip: IpHeader): number {
  const length = readUint16(bytes, ip.payloadAt + 4);
  if (length < UDP_HEADER_SIZE) return ip.end;
  return ip.moreFragments ? ip.payloadAt + length : Math.min(ip.payloadAt + length, ip.end);
}

/** Finds the UDP flows that carry export. Once a flow is recognised, all its datagrams are delivered, even bad ones. */
export class UdpExport {
  private readonly flows = new FlowTable<FlowName>(MAX_FLOWS);
  private readonly collectorPorts = new Set([IPFIX_PORT]);

  constructor(
    private readonly listener: MessageListener,
    private readonly losses: Losses,
  ) {}

  add(bytes: Buffer, ip: IpHeader, capturedEnd: number, timeMs: number): void {
    const flow = this.flowOf(bytes, ip, capturedEnd);
    if (!flow) return;
    const end = datagramEnd(bytes, ip);
    if (end > capturedEnd) {
      this.losses.cutPackets++;
      return;
    }
    const payload = bytes.subarray(ip.payloadAt + UDP_HEADER_SIZE, end);
    this.listener.onMessage({ bytes: payload, sender: flow.sender, session: flow.session, transport: 'udp', timeMs });
  }

  /** The export flow of a datagram or first fragment; undefined for other traffic. */
  flowOf(bytes: Buffer, ip: IpHeader, capturedEnd: number): FlowName | undefined {
    const at = ip.payloadAt + UDP_HEADER_SIZE;
    if (at > Math.min(capturedEnd, ip.end)) return undefined;
    const known = this.flows.get(bytes, ip, portsTag(ip));
    if (known) return known;

    const end = datagramEnd(bytes, ip);
    const available = Math.min(end, ip.end, capturedEnd);
    if (isExportShaped(bytes, at, end, available)) this.collectorPorts.add(ip.destinationPort);
    else if (!this.isDamagedExport(bytes, ip, end, available)) return undefined;
    return this.flows.add(bytes, ip, portsTag(ip), new FlowName('udp', bytes, ip));
  }

  /**
   * Recognises a flow whose first message is damaged. The version number alone is weak evidence, so neither port may be
   * a well-known one, and either the destination is a known collector port or the IPFIX length matches the datagram.
   */
  private isDamagedExport(bytes: Buffer, ip: IpHeader, end: number, available: number): boolean {
    const at = ip.payloadAt + UDP_HEADER_SIZE;
    if (!hasExportVersion(bytes, at, available)) return false;
    if (ip.sourcePort < FIRST_USER_PORT || ip.destinationPort < FIRST_USER_PORT) return false;
    if (this.collectorPorts.has(ip.destinationPort)) return true;
    return at + 4 <= available && readUint16(bytes, at) === IPFIX && readUint16(bytes, at + 2) === end - at;
  }
}
