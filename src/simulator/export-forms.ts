// The ways in which the nodes can report the same packets.
import { writeNtpTime } from '../capture/packet-exporter';
import type { TemplateSpec } from '../ipfix/encoder';
import { VARIABLE_LENGTH } from '../ipfix/layout';
import { recordFormat, type ExportRecord } from './export-record';
import { FLOW_TEMPLATES, flowRecords, NODE_COLUMNS } from './flow-records';
import type { Flow } from './flows';
import type { FlowAtNode } from './forwarding';
import {
  altMarkHeader,
  directExportHeader,
  traceHeader,
  tunnelledPacket,
  type ExtensionHeader,
} from './marked-packets';
import type { NetworkNode } from './topology';
import type { FlowTraffic } from './traffic';

export interface ExportForm {
  templates: readonly TemplateSpec[];
  /** One node's records for one interval. */
  records(node: NetworkNode, traffic: readonly FlowTraffic[]): ExportRecord[];
}

interface Sample extends FlowAtNode {
  flow: Flow;
  seenUs: number;
  header: ExtensionHeader;
}

function ntpTime(epochUs: number): Uint8Array {
  const bytes = Buffer.alloc(8);
  writeNtpTime(bytes, 0, epochUs / 1000);
  return bytes;
}

const SAMPLE = recordFormat<Sample>(260, [
  ...NODE_COLUMNS,
  [62, 16, ({ next }) => next?.ipv6Address ?? '::'], // ipNextHopIPv6Address
  [324, 8, ({ seenUs }) => ntpTime(seenUs)], // observationTimeMicroseconds
  [313, VARIABLE_LENGTH, ({ flow, hopLimit, header }) => tunnelledPacket(flow, hopLimit, header)],
]);

/** A record for each packet. `arrivalsUs` has the epoch microseconds at which it reached each node. */
function perPacket(
  exporters: 'every node' | 'last node',
  headerOf: (traffic: FlowTraffic, arrivalsUs: number[]) => ExtensionHeader,
): ExportForm {
  const recordsOf = (node: NetworkNode, traffic: FlowTraffic): ExportRecord[] => {
    const { flow, atNodes, packets } = traffic;
    const position = atNodes.findIndex((atNode) => atNode.node === node);
    if (position < (exporters === 'last node' ? atNodes.length - 1 : 0)) return [];
    return packets.map(({ enteredMs, delaysUs }, i) => {
      // Two packets of a flow may enter in one millisecond, but never in one microsecond.
      const arrivalsUs = delaysUs.map((delayUs) => enteredMs * 1000 + i + delayUs);
      const header = headerOf(traffic, arrivalsUs);
      return SAMPLE.encode({ ...atNodes[position], flow, seenUs: arrivalsUs[position], header });
    });
  };
  return { templates: [SAMPLE.template], records: (node, all) => all.flatMap((traffic) => recordsOf(node, traffic)) };
}

// A flow's source port is unique, and so serves as its id. Its packets are numbered by their time of entry.
export const EXPORT_FORMS = {
  records: { templates: FLOW_TEMPLATES, records: flowRecords },
  traces: perPacket('last node', ({ atNodes }, arrivalsUs) => traceHeader(atNodes, arrivalsUs)),
  postcards: perPacket('every node', ({ flow }, [enteredUs]) => directExportHeader(flow.sourcePort, enteredUs)),
  altmark: perPacket('every node', ({ flow }, [enteredUs]) => altMarkHeader(flow.sourcePort, enteredUs)),
} satisfies Record<string, ExportForm>;

export type ExportFormName = keyof typeof EXPORT_FORMS;
