// Six minutes of a network whose records fill every dimension of the release. The frozen answers follow from it.
//
//   R0 - R1 - R2 - R3     Three flows take the upper way. After three minutes the SRv6 flow moves to the lower.
//          \ R4 /
import { encodeBasicList, field } from '../../../src/ipfix/encoder';
import { eventually } from '../../support/plugin-client';
import { sendUdp } from '../../support/traffic';
import { delayCells, messageOf, nowSeconds, setsOf, VARIABLE, type Cell } from './messages';

const MINUTE_MS = 60_000;
const MINUTES = 6;
const [UPPER_WAY, LOWER_WAY] = [
  [0, 1, 2, 3],
  [0, 1, 4, 3],
];
const MIN_DELAY_US = [0, 22, 42, 122, 332];
const addressOf = (node: number) => `192.0.2.${10 + node}`;
const segmentOf = (node: number) => `2001:db8::1${node}`;
/** The index of a node's interface towards another. Number 9 is outside the network. */
const interfaceOf = (node: number, neighbour = 9) => 100 + 10 * node + neighbour;

export const NODES = [0, 1, 2, 3, 4].map((node) => ({
  address: addressOf(node),
  name: `R${node}`,
  addresses: [segmentOf(node)],
}));
export const RECORDS = 3 * 4 * MINUTES;

const list = (id: number, member: number, length: number, values): Cell => [
  id,
  VARIABLE,
  encodeBasicList(field(member, length), values),
];

const customer = (number: bigint): Cell[] => [
  [234, 4, number],
  list(485, 483, 4, [(65000n << 16n) | number, (65000n << 16n) | (number === 200n ? 901n : 900n)]),
  list(488, 486, 8, [(2n << 48n) | (65000n << 32n) | number]),
  list(491, 489, 12, [(65000n << 64n) | (1n << 32n) | number]),
];

const fiveTuple = (host: number, destinationPort: number, protocol: number): Cell[] => [
  [8, 4, `198.51.100.${host}`],
  [12, 4, `203.0.113.${host}`],
  [7, 2, 50_000 + host],
  [11, 2, destinationPort],
  [4, 1, protocol],
];

const mplsFlow =
  (host: number, port: number, protocol: number) =>
  (next?: number): Cell[] => [
    ...fiveTuple(host, port, protocol),
    ...customer(100n * BigInt(host)),
    [195, 1, 8 * host],
    [15, 4, next === undefined ? '192.0.2.99' : addressOf(next)],
    [18, 4, addressOf(3)],
    [47, 4, addressOf(3)],
    [70, 3, (16_013 << 4) | 1],
  ];

const srv6Flow = (next = 9, way: number[]): Cell[] => [
  [27, 16, segmentOf(0)],
  [28, 16, segmentOf(next)],
  [7, 2, 0],
  [11, 2, 0],
  [4, 1, 4],
  ...fiveTuple(3, 5004, 17),
  ...customer(300n),
  [195, 1, 46],
  [62, 16, segmentOf(next)],
  [495, 16, segmentOf(next)],
  list(496, 494, 16, way.slice(1).map(segmentOf).reverse()),
];

const FLOWS = [mplsFlow(1, 443, 6), mplsFlow(2, 53, 17), srv6Flow];

function flowSets(node: number, minute: number, startMs: number) {
  return FLOWS.flatMap((keyCells, flow) => {
    const way = keyCells === srv6Flow && minute >= MINUTES / 2 ? LOWER_WAY : UPPER_WAY;
    const place = way.indexOf(node);
    if (place < 0) return [];
    const [previous, next] = [way[place - 1], way[place + 1]];
    const min = MIN_DELAY_US[node] + (previous === 4 ? 630 : 0) + place * flow;
    const cells: Cell[] = [
      [130, 4, addressOf(node)],
      [10, 4, interfaceOf(node, previous)],
      [14, 4, interfaceOf(node, next)],
      [253, 4, 10 * interfaceOf(node, next) + 1],
      ...keyCells(next, way),
      ...delayCells(min, min + 5 * place * (1 + flow + 3 * minute)),
      [153, 8, startMs + minute * MINUTE_MS + 30_000],
    ];
    return setsOf(cells, { id: keyCells === srv6Flow ? 257 : 256 });
  });
}

function nameSets(node: number) {
  const naming = (id: number, indexElement: number, index: number, nameElement: number, name: string) =>
    setsOf(
      [
        [130, 4, addressOf(node)],
        [indexElement, 4, index],
        [nameElement, VARIABLE, Buffer.from(name)],
      ],
      { id, scopeCount: 2 },
    );
  return [
    ...NODES.flatMap(({ name }, other) => naming(258, 10, interfaceOf(node, other), 82, `to-${name}`)),
    ...naming(259, 234, 100, 236, 'bank'),
  ];
}

/** Each node has an observation domain of its own. All come from one sender, and give their address in element 130. */
function messagesOf(startMs: number, exportSeconds: (minute: number) => number) {
  const sequences = NODES.map(() => 0);
  return Array.from({ length: MINUTES }, (_, minute) =>
    NODES.flatMap((_, node) => {
      const sets = [...(minute === 0 ? nameSets(node) : []), ...flowSets(node, minute, startMs)];
      const header = { domain: node + 1, sequence: sequences[node], exportSeconds: exportSeconds(minute) };
      sequences[node] += sets.length / 2;
      return sets.length > 0 ? messageOf(sets, header) : [];
    }),
  ).flat();
}

const FILE_START_MS = Date.UTC(2026, 0, 1);

/** As an IPFIX file, of the first minutes of 2026. */
export const networkFile = () =>
  Buffer.concat(messagesOf(FILE_START_MS, (minute) => FILE_START_MS / 1000 + 60 * (minute + 1)));

const START_MS = (Math.floor(Date.now() / MINUTE_MS) - MINUTES) * MINUTE_MS;
/** The minutes that `sendNetwork` fills, which have just ended. */
export const RANGE = { from: START_MS, to: START_MS + MINUTES * MINUTE_MS };

export async function sendNetwork(port: number, status: () => Promise<{ records: number }>) {
  await sendUdp(port, messagesOf(START_MS, nowSeconds));
  await eventually(async () => (await status()).records === RECORDS);
}

/** The same JSON with its times, which differ from run to run, as seconds into `RANGE`. */
export const withRelativeTimes = (value) =>
  JSON.parse(JSON.stringify(value), (_, leaf) =>
    typeof leaf === 'number' && Math.abs(leaf - START_MS) < 60 * MINUTE_MS ? `${(leaf - START_MS) / 1000}s` : leaf,
  );
