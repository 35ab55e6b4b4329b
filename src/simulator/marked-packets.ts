// The headers of the simulated packets, for the forms of export that show them.
import { encodeRecord, field, type FieldValue } from '../ipfix/encoder';
import { PROTOCOL } from '../packet/numbers';
import { OptionKind } from '../packet/telemetry-options';
import type { Flow } from './flows';
import type { FlowAtNode } from './forwarding';
import { ENTRY, EXIT } from './topology';

export const ALT_MARK_TLV_TYPE = 124;

const US_PER_SECOND = 1e6;
/** Node id, interfaces and both timestamp fields: four words. */
const TRACE_TYPE = 0xf00000;
const FLOW_ID_AND_SEQUENCE = 0xc0;
const PAD_TWO_OCTETS = 0x0100;

export interface ExtensionHeader {
  protocol: number;
  bytes: Uint8Array;
}

/** Encodes pairs of a length in octets and a value. */
function octets(...values: [number, FieldValue][]): Uint8Array {
  return encodeRecord(
    values.map(([length]) => field(0, length)),
    values.map(([, value]) => value),
  );
}

/** The data's length is a multiple of eight, so the header needs no padding at its end. */
function hopByHop(optionType: number, kind: number, data: Uint8Array): ExtensionHeader {
  // prettier-ignore
  const start = octets([1, PROTOCOL.ipv4], [1, data.length / 8], [2, PAD_TWO_OCTETS], [1, optionType], [1, data.length + 2], [2, kind]);
  return { protocol: PROTOCOL.hopByHop, bytes: Buffer.concat([start, data]) };
}

/** A full pre-allocated trace with POSIX timestamps. Times are epoch microseconds. */
export function traceHeader(atNodes: readonly FlowAtNode[], arrivalsUs: readonly number[]): ExtensionHeader {
  const entries = atNodes.map(({ node, hopLimit, ingressInterface, egressInterface }, i) => {
    const [seconds, fraction] = [Math.floor(arrivalsUs[i] / US_PER_SECOND), arrivalsUs[i] % US_PER_SECOND];
    // prettier-ignore
    return octets([1, hopLimit], [3, node.ioamId], [2, ingressInterface], [2, egressInterface], [4, seconds], [4, fraction]);
  });
  const header = octets([2, 0], [2, (entries[0].length / 4) << 11], [3, TRACE_TYPE], [1, 0]);
  return hopByHop(0x31, OptionKind.preallocatedTrace, Buffer.concat([header, ...entries.reverse()]));
}

export function directExportHeader(flowId: number, sequence: number): ExtensionHeader {
  const data = octets([2, 0], [1, 0], [1, FLOW_ID_AND_SEQUENCE], [3, TRACE_TYPE], [1, 0], [4, flowId], [4, sequence]);
  return hopByHop(0x11, OptionKind.directExport, data);
}

/** A segment routing header with the timestamp of RFC 9947. */
export function altMarkHeader(flowId: number, enteredUs: number): ExtensionHeader {
  const [seconds, nanoseconds] = [Math.floor(enteredUs / US_PER_SECOND), (enteredUs % US_PER_SECOND) * 1000];
  // prettier-ignore
  const bytes = octets(
    [1, PROTOCOL.ipv4], [1, 5], [1, 4], [5, 0], [16, EXIT.node.ipv6Address], // one segment, none left
    [1, ALT_MARK_TLV_TYPE], [1, 18], [2, 0], [4, flowId * 2 ** 12 + 9], // an extension follows
    [4, 3 << 4], [2, 0x8000], [2, seconds], [4, nanoseconds], // of three words, with a timestamp
    [1, 4], [1, 2], [2, 0], // PadN
  );
  return { protocol: PROTOCOL.routing, bytes };
}

/** The customer's packet as far as its ports, in an IPv6 tunnel from the entry node to the exit node. */
export function tunnelledPacket(flow: Flow, hopLimit: number, { protocol, bytes }: ExtensionHeader): Uint8Array {
  // prettier-ignore
  const outer = octets(
    [4, 0x60000000 + (flow.dscp << 22)], [2, bytes.length + flow.packetOctets], [1, protocol], [1, hopLimit],
    [16, ENTRY.node.ipv6Address], [16, EXIT.node.ipv6Address],
  );
  // prettier-ignore
  const inner = octets(
    [1, 0x45], [1, flow.dscp << 2], [2, flow.packetOctets], [4, 0], [1, 64], [1, flow.protocol], [2, 0],
    [4, flow.sourceAddress], [4, flow.destinationAddress], [2, flow.sourcePort], [2, flow.destinationPort],
  );
  return Buffer.concat([outer, bytes, inner]);
}
