// Packet sections with a four-node IOAM trace, as the last node of a path would export them.
import { field } from '../../src/ipfix/encoder';
import { SECOND_MS } from '../../src/model/units';
import { FLOWS } from '../../src/simulator/flows';
import { flowAtNodes } from '../../src/simulator/forwarding';
import { traceHeader, tunnelledPacket } from '../../src/simulator/marked-packets';
import { MAIN_PATH } from '../../src/simulator/topology';
import type { Load } from './load';

const NODES = 4;
const ENTRY_OCTETS = 16;
/** In the section: where the newest entry's seconds are. */
const NEWEST_TIME_AT = 64;
const SECTION_OCTETS = 144;
/** Each flow has a key at each node, which makes as many as the other loads have, and one for each hop besides. */
const FLOW_COUNT = 25_000;
/** Leaves room in the second for the delays. */
const ENTRY_TIMES_US = 990_000;

const atNodes = flowAtNodes(FLOWS[0], MAIN_PATH);
const delayUs = (flow: number, node: number): number => node * (20 + (flow % 997));

export const TRACE_LOAD: Load = {
  description: `${SECTION_OCTETS}-octet packet sections with a four-node IOAM trace`,
  unit: 'packets',
  count: 2_000_000,
  perSecond: 40_000,
  flows: FLOW_COUNT,
  flowKeys: FLOW_COUNT * (2 * NODES - 1),
  fields: [field(313, SECTION_OCTETS)],

  recordOf(flow) {
    const delays = atNodes.map((_, node) => delayUs(flow, node));
    const bytes = tunnelledPacket({ ...FLOWS[0], sourcePort: 1024 + flow }, 61, traceHeader(atNodes, delays));
    const delaySum = delays.reduce((sum, delay) => sum + delay);
    return { flow, bytes, records: NODES, packets: NODES, delaySum, maxDelay: delays[NODES - 1] };
  },

  stamp(datagram, at, { flow }, nowMs, serial) {
    for (let node = 0; node < NODES; node++) {
      const timeAt = at + NEWEST_TIME_AT + (NODES - 1 - node) * ENTRY_OCTETS;
      datagram.writeUInt32BE(Math.floor(nowMs / SECOND_MS), timeAt);
      datagram.writeUInt32BE((serial % ENTRY_TIMES_US) + delayUs(flow, node), timeAt + 4);
    }
  },
};
