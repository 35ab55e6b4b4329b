// The settings that change how records are read, each with records whose answer shows it.
import {
  altMarkOption,
  altMarkTlv,
  directExportData,
  edgeToEdgeData,
  ioamOption,
  NTP_EPOCH,
  packetWith,
  packetWithHeader,
  srhWithTlv,
  traceData,
  traceType,
} from '../../support/ioam';
import { ethernet } from '../../support/pcap';
import {
  delayCells,
  PACKET_SECOND,
  section,
  seenAt,
  stampAt,
  tracedPacket,
  twoNodes,
  VARIABLE,
  type Cell,
} from './messages';

export interface ReadingCase {
  title: string;
  /** The answer must change when these are added to `others`. */
  settings: object;
  others?: object;
  records: Cell[][];
  /** By default, the maximum by node. */
  query?: object;
  /** Each row's labels, and then its maximum. */
  rows: (string | number)[][];
}

const SENDER = '127.0.0.1';
const ENTERPRISE = 32_473;
const TRACED = [
  ['2', 22],
  ['1', 0],
];

const ofSender = (node: object) => ({ nodes: [{ address: SENDER, ...node }] });
const from = (host: number): Cell => [130, 4, `192.0.2.${host}`];

/** Mean, minimum, maximum and sum, in lengths that no numbering is recognised by. */
const numbered = (ids: number[], enterprise = 0, lengths = [8, 8, 8, 8]): Cell[] => [
  [2, 4, 5],
  ...[36_000, 22_000, 61_000, 180_000].map((value, i): Cell => [ids[i], lengths[i], value, enterprise]),
];
const EARLY_IDS = [521, 523, 525, 527];

const NODE_CASES: ReadingCase[] = [
  {
    title: 'names of a node, its interfaces and its VRFs',
    settings: ofSender({ name: 'R1', interfaces: { 312: 'to-R2' }, vrfs: { 7: 'bank' } }),
    records: [[[14, 4, 312], [234, 4, 7], ...delayCells()]],
    query: { groupBy: ['node', 'egressInterfaceName', 'vrfName'] },
    rows: [['R1', 'to-R2', 'bank', 74]],
  },
  {
    title: 'the name of an IOAM node',
    settings: { nodes: [{ ioamId: 2, name: 'R2' }] },
    records: [[section(tracedPacket())]],
    rows: [['R2', 22], TRACED[1]],
  },
  {
    title: 'further addresses of a node, which order a hop against its delays',
    settings: { nodes: [{ address: '192.0.2.2', addresses: ['198.51.100.2'] }] },
    records: [
      [from(1), [8, 4, '203.0.113.1'], [15, 4, '198.51.100.2'], ...delayCells(30, 30)],
      [from(2), [8, 4, '203.0.113.1'], [15, 4, '198.51.100.9'], ...delayCells(20, 20)],
    ],
    query: { kind: 'hops', metrics: ['mean'], filters: [{ dimension: 'from', values: ['192.0.2.1'] }] },
    rows: [[-10]],
  },
  ...(
    [
      ['huawei', numbered(EARLY_IDS, 2011)],
      ['fluvia', numbered(EARLY_IDS)],
      ['fluvia-2023', numbered(EARLY_IDS, 29_319)],
      ['vpp', numbered([600, 601, 602, 603])],
      ['vpp-early', numbered([600, 602, 604, 606])],
    ] as const
  ).map(([numbering, cells]) => ({
    title: `the numbering ${numbering}`,
    settings: ofSender({ numbering }),
    // This one is recognised in any lengths.
    others: numbering === 'vpp-early' ? ofSender({ forbidNumberings: [numbering] }) : undefined,
    records: [cells],
    rows: [[SENDER, 61_000]],
  })),
  {
    title: 'a forbidden numbering',
    settings: { nodes: [{ address: '192.0.2.1', forbidNumberings: ['fluvia'] }] },
    records: [1, 2].map((host) => [from(host), ...numbered(EARLY_IDS, 0, [4, 4, 4, 4])]),
    rows: [['192.0.2.2', 61_000]],
  },
  ...(
    [
      ['mean', 'ns', 5],
      ['min', 'us', 5000],
      ['max', 'ms', 5_000_000],
      ['sum', 's', 5_000_000_000],
    ] as const
  ).map(([statistic, unit, us]) => ({
    title: `an own element with the ${statistic} in ${unit}`,
    settings: ofSender({ delayElements: [{ enterprise: ENTERPRISE, id: 10, statistic, unit }] }),
    records: [[[2, 4, 5] as Cell, [10, 4, 5000, ENTERPRISE] as Cell]],
    query: { metrics: [statistic] },
    rows: [[SENDER, us]],
  })),
];

const EXTRA_TYPES = ['number', 'address', 'text', 'hex'];

const DIMENSION_CASES: ReadingCase[] = [
  {
    title: 'communities by prefix',
    settings: { prefixes: [{ prefix: '203.0.113.0/24', communities: ['65000:100', 'RT:65000:7', '65000:1:2'] }] },
    records: [[[12, 4, '203.0.113.1'], ...delayCells()]],
    query: { groupBy: ['bgpCommunity', 'bgpExtendedCommunity', 'bgpLargeCommunity'] },
    rows: [['65000:100', 'RT:65000:7', '65000:1:2', 74]],
  },
  {
    title: 'extra dimensions',
    settings: {
      dimensions: {
        extra: [
          { name: 'vlanId' },
          { name: 'ttl', element: 'ipTTL' },
          ...EXTRA_TYPES.map((type) => ({ name: type, element: 9, enterprise: ENTERPRISE, type })),
        ],
      },
    },
    records: [[[58, 2, 42], [192, 1, 63], [9, 4, Buffer.from('gold'), ENTERPRISE], ...delayCells()]],
    query: { groupBy: ['vlanId', 'ttl', ...EXTRA_TYPES] },
    rows: [['42', '63', '1735355492', '103.111.108.100', 'gold', '0x676f6c64', 74]],
  },
  {
    title: 'an omitted dimension',
    settings: { dimensions: { omit: ['sourcePort'] } },
    records: [[[7, 2, 50_000], [11, 2, 443], ...delayCells()]],
    query: { groupBy: ['sourcePort', 'destinationPort'] },
    rows: [['(other)', '443', 74]],
  },
];

const edgeToEdge = (stamp) => section(packetWith(ioamOption(3, edgeToEdgeData(stamp, { namespace: 7 }))));
const marked = (seconds: number) =>
  section(packetWithHeader(43, srhWithTlv(17, ['2001:db8::3'], altMarkTlv([seconds % 65_536, 0], { type: 125 }))));
const postcard = (host: number, option: Uint8Array, us: number, hopLimit = 64) => [
  from(host),
  section(packetWith(option, { hopLimit })),
  seenAt(us),
];
const DIRECT_EXPORT = ioamOption(4, directExportData({ 0: 1, 1: 1 }));
const JOINED = [
  ['192.0.2.2', 22],
  ['192.0.2.1', 0],
];
const SHORT_WAIT = { postcardWait: '500ms' };
const DEX_TIMESTAMP = { dexTimestamp: { secondsBit: 4, fractionBit: 6 } };
const TIMED_EXPORT = directExportData({ 4: PACKET_SECOND, 6: 0 });

const perPacket = (title: string, settings: object, records: Cell[][], rows = [[SENDER, 22]], others = {}) => ({
  title,
  settings: { perPacket: { ...others, ...settings } },
  others: { perPacket: others },
  records,
  rows,
});

const raw = (element: string, octets: Uint8Array, rows?, others?, ...cells: Cell[]) =>
  perPacket(
    `raw export of ${element}`,
    { rawExport: { enterprise: ENTERPRISE, [element]: 3 } },
    [[[3, VARIABLE, octets, ENTERPRISE], ...cells]],
    rows,
    others,
  );

const PER_PACKET_CASES: ReadingCase[] = [
  perPacket('PTP timestamps', { namespaces: [{ id: 7, timestamps: 'ptp', taiOffset: 5 }] }, [
    [edgeToEdge([PACKET_SECOND + 5, 5e8]), seenAt(500_022)],
  ]),
  perPacket('NTP timestamps', { namespaces: [{ id: 7, timestamps: 'ntp' }] }, [
    [edgeToEdge([PACKET_SECOND + NTP_EPOCH, 0]), seenAt(22)],
  ]),
  perPacket(
    'POSIX timestamps',
    { namespaces: [{ id: 7, timestamps: 'posix' }] },
    [[edgeToEdge(stampAt(0)), seenAt(22)]],
    undefined,
    { namespaces: [{ id: 7, timestamps: 'ntp' }] },
  ),
  perPacket(
    'the On-Path Delay field',
    { onPathDelayBit: 14 },
    [
      [
        section(
          tracedPacket(
            [0, 22].map((us, i) => ({ id: i + 1, undefinedFields: { 14: us } })),
            { type: traceType(0, 14) },
          ),
        ),
      ],
    ],
    TRACED,
  ),
  perPacket('the timestamp of Direct Export', DEX_TIMESTAMP, [
    [section(packetWith(ioamOption(4, TIMED_EXPORT))), seenAt(22)],
  ]),
  perPacket(
    'the wait for postcards',
    SHORT_WAIT,
    [postcard(1, DIRECT_EXPORT, 0), postcard(2, DIRECT_EXPORT, 22, 63)],
    JOINED,
  ),
  perPacket(
    'encapsulating nodes',
    { encapsulatingNodes: ['192.0.2.1'] },
    [postcard(1, DIRECT_EXPORT, 0), postcard(2, DIRECT_EXPORT, 22)],
    JOINED,
    SHORT_WAIT,
  ),
  perPacket('the timestamp of Alternate Marking', { altMark: { tlvType: 125, taiOffset: 5 } }, [
    [marked(PACKET_SECOND + 5), seenAt(22)],
  ]),
  perPacket(
    'the period of Alternate Marking',
    { altMark: { period: '100ms' } },
    [0, 200_000, 200_022].map((us, i) => postcard(i < 2 ? 1 : 2, altMarkOption(5, 0, 1), us, i < 2 ? 64 : 63)),
    JOINED,
    SHORT_WAIT,
  ),
  raw('ioamPreallocatedTraceData', traceData(twoNodes(), { remainingWords: 4 }), TRACED),
  raw('ioamIncrementalTraceData', traceData(twoNodes(), { remainingWords: 4, incremental: true }), TRACED),
  raw('ioamE2EData', edgeToEdgeData(stampAt(0)), undefined, {}, seenAt(22)),
  raw('ioamDirectExportData', TIMED_EXPORT, undefined, DEX_TIMESTAMP, seenAt(22)),
  raw('ipHeaderPacketSectionWithPadding', Buffer.concat([tracedPacket()], 200), TRACED),
  raw('ethernetFrameSection', Buffer.concat([ethernet(tracedPacket())], 200), TRACED),
  perPacket(
    'raw export of ioamEncapsulationType',
    { rawExport: { enterprise: ENTERPRISE, ioamPreallocatedTraceData: 3, ioamEncapsulationType: 2 } },
    [
      [
        [2, 1, 2, ENTERPRISE],
        [3, VARIABLE, tracedPacket().subarray(44), ENTERPRISE],
      ],
    ],
    TRACED,
    { rawExport: { enterprise: ENTERPRISE, ioamPreallocatedTraceData: 3 } },
  ),
];

export const READING_CASES = [...NODE_CASES, ...DIMENSION_CASES, ...PER_PACKET_CASES];
