// Seeded records with every kind of value that a flow key holds, and seeded queries about them.
import { encodeBasicList, field } from '../../../src/ipfix/encoder';
import { DIMENSIONS } from '../../../src/model/dimensions';
import { type FilterInput, type QueryInput } from '../../../src/model/query';
import { KINDS } from '../../../src/model/query-kinds';
import type { SettingsInput } from '../../../src/model/settings';
import { path, type PacketDatabase } from '../../ingest/per-packet/harness';
import { delay, T0, VAR, type Cell } from '../../support/database';

export const AWKWARD = [`it's`, 'a\\', "\\'); DROP TABLE x; --", '"q"\t{p0:String}', 'Zürich → 東京', '%_\\N', 'a\nb'];
const ROUTERS = ['192.0.2.1', '192.0.2.2', '192.0.2.3', '2001:db8:ffff::4', '192.0.2.5', '192.0.2.6'];
const ADDRESSES = [
  '10.0.0.1',
  '10.0.1.200',
  '63.0.0.0',
  '255.1.2.3',
  '2001:db8::1',
  '2001:db8:0:1:1:1:1:0',
  '::a:b',
  '::5',
  'fe80::1:0:0:1',
];
const COMMUNITIES = [65000 * 65536 + 1, 65000 * 65536 + 2, 0xffffff01, 63];
const EXTENDED = [
  0x0002fde800000064n,
  0x0103c00002010007n,
  0x0202000100000005n,
  0x0202000000090005n,
  0x030b000000000011n,
  0x8006000000000001n,
];
const LARGE = [(65000n << 64n) | (1n << 32n) | 2n, (4294967295n << 64n) | 7n];
const MINUTES = 30;

export const SETTINGS: SettingsInput = {
  nodes: [
    { address: ROUTERS[0], name: 'R1', interfaces: { 1: 'uplink' }, addresses: ['2001:db8:1::1'] },
    { address: ROUTERS[1], name: AWKWARD[2], vrfs: { 1: AWKWARD[0] }, addresses: ['2001:db8:1::2'] },
    { address: ROUTERS[2], ioamId: 2, addresses: ['2001:db8:1::3'] },
    { address: ROUTERS[4], name: 'twins' },
    { address: ROUTERS[5], name: 'twins' },
    { ioamId: 3, name: AWKWARD[1], interfaces: { 31: 'traced' } },
  ],
  dimensions: {
    omit: ['bgpNextHop'],
    extra: [
      { name: 'applicationName' },
      { name: 'flowId' },
      { name: 'sourceMacAddress' },
      { name: 'postNATSourceIPv4Address' },
    ],
  },
};

export function diceOf(seed: number) {
  let state = seed;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const below = (count: number) => Math.floor(random() * count);
  const pick = <T>(choices: readonly T[]) => choices[below(choices.length)];
  const some = <T>(choices: readonly T[], most: number) => Array.from({ length: below(most + 1) }, () => pick(choices));
  return { random, below, pick, some };
}
type Dice = ReturnType<typeof diceOf>;

function flowCells({ random, below, pick, some }: Dice): Cell[] {
  const address = (v4: number, v6: number): Cell => {
    const text = pick(ADDRESSES);
    return text.includes(':') ? [v6, 16, text] : [v4, 4, text];
  };
  const list = (id: number, member: number, length: number, values): Cell => [
    id,
    VAR,
    encodeBasicList(field(member, length), values),
  ];
  const tooMany = Array.from({ length: 800 }, (_, i) => i + 1);
  const cells: Cell[] = [
    address(8, 27),
    address(12, 28),
    address(18, 63),
    [7, 2, pick([63, 1024, 65535])],
    [11, 2, pick([53, 443])],
    [4, 1, pick([6, 17])],
    [195, 1, below(3)],
    [234, 4, pick([0, 1, 2, 4294967295])],
    list(485, 483, 4, random() < 0.05 ? tooMany : some(COMMUNITIES, 4)),
    list(488, 486, 8, some(EXTENDED, 3)),
    list(491, 489, 12, some(LARGE, 2)),
    list(496, 494, 16, some([...ADDRESSES.slice(4), 0xffff01020304n], 10)),
    [96, VAR, Buffer.from(pick([...AWKWARD, '(none)', '?']))],
    [148, 8, pick([0n, 63n, 2n ** 64n - 1n])],
    [56, 6, pick([0x3fn, 0xa0b0c0d0e0fn])],
    [225, 4, pick(ADDRESSES.slice(0, 4))],
  ];
  return cells.filter(() => random() < 0.75);
}

/** What the seeded flows lack: a bundle member, a label, an active segment, a direction and an inner header. */
// prettier-ignore
const tunnelCells = (n: number): Cell[] => [
  [253, 4, 70 + n], [70, 3, (16_000 + n) << 4], [47, 4, ROUTERS[n]], [495, 16, `2001:db8:5::${n}`], [61, 1, n - 1],
  [27, 16, '2001:db8::1'], [28, 16, '2001:db8::2'], [4, 1, 4], [7, 2, 0], [11, 2, 0],
  [8, 4, ADDRESSES[n]], [12, 4, ADDRESSES[n + 1]], [4, 1, n === 1 ? 6 : 17], [7, 2, 5000 + n], [11, 2, 440 + n],
];

function measurement({ random, below }: Dice, us: number): Cell[] {
  const packets = 1 + below(20);
  const whole = delay(us - below(9), us + below(900), us * packets + below(packets), packets);
  const kind = random();
  if (kind < 0.1) return [whole[0], whole[3]];
  if (kind < 0.15) return [[530, 4, us]];
  return kind < 0.17 ? delay(2 ** 32 - 9, 2 ** 32 - 5, 5, 1) : whole;
}

/** Half an hour of flows along changing routes, oldest last, with `between` called now and then. */
export async function sendMixedNetwork(db: PacketDatabase, dice: Dice, between: () => Promise<void>) {
  const { below, pick } = dice;
  for (const [i, name] of AWKWARD.entries()) {
    db.send([[10, 4, 1 + i], [96, VAR, Buffer.from(name)], ...delay(1, 1 + i, 9, 2)], { sender: ROUTERS[2] });
    for (const sender of ROUTERS.slice(0, 4))
      db.send(
        [
          [10, 4, 1 + ((i + sender.length) % 7)],
          [82, VAR, Buffer.from(name)],
        ],
        { sender, scopeCount: 1 },
      );
  }
  for (const n of [1, 2]) db.send([...tunnelCells(n), ...delay(n, 50 * n, 60 * n, 3)], { sender: ROUTERS[n] });
  for (let flow = 0; flow < 30; flow++) {
    const cells = flowCells(dice);
    const [movesAt, last] = [5 + below(40), pick([4, 5])];
    for (let minute = MINUTES; minute > 0; minute--) {
      const route = [0, minute > movesAt ? 1 : 2, 3, last];
      for (const [i, router] of route.entries()) {
        const next = route[i + 1] ?? 6;
        const station: Cell[] = [
          [10, 4, 1 + (route[i - 1] ?? 6)],
          [14, 4, 1 + next],
          [62, 16, `2001:db8:1::${next + 1}`],
          [192, 1, 64 - i],
        ];
        const end: Cell = [153, 8, T0 - minute * 60_000 + flow * 1000];
        db.send([...station, ...cells, end, ...measurement(dice, 10 + i * 1000 + router * 90)], {
          sender: ROUTERS[router],
          domain: flow % 2,
        });
      }
    }
    db.trace(path([0, 40 + flow, 35 + below(30), 900 + below(100)]), { sourcePort: 1000 + (flow % 3) });
    if (flow % 7 === 0) await between();
  }
}

const PATTERNS = [
  '.*',
  '1.*',
  '(?i)r\\d',
  '.*:.*',
  '[^(].*',
  'a.b',
  '(?s)a.b',
  '::a:b|::5',
  '.{3}',
  '\\(none\\)',
  'RT:.*|0x.*',
  '\\Q(other)',
  '',
];
const PREFIXES = ['10.0.0.0/23', '0.0.0.0/0', '2001:db8::/33', '::/0', '192.0.2.4/31', '10.0.0.1/32', '::/100'];
export const DIMENSION_NAMES = [...DIMENSIONS, ...SETTINGS.dimensions!.extra!].map(({ name }) => name);

/** `valuesOf` gives the labels that a dimension has. */
export function randomQuery(dice: Dice, valuesOf: Record<string, string[]>): QueryInput {
  const { random, below, pick, some } = dice;
  const maybe = <T>(chance: number, value: T) => (random() < chance ? value : undefined);
  const filter = (): FilterInput => {
    const dimension = pick(DIMENSION_NAMES);
    const op = pick(['in', 'in', 'notIn', 'notIn', 'matches', 'notMatches', 'lt', 'gte'] as const);
    const labels = some(valuesOf[dimension], 4);
    if (op === 'lt' || op === 'gte')
      return {
        dimension: pick(['sourcePort', 'egressInterface', 'vrf', 'flowId']),
        op,
        values: [pick(['2', '63', '1024.5'])],
      };
    if (op === 'in' || op === 'notIn')
      return {
        dimension,
        op,
        values: [...labels, ...(/Address|Hop|node|List|Dest|exporter/.test(dimension) ? some(PREFIXES, 2) : [])],
      };
    return {
      dimension,
      op,
      values: [...some(PATTERNS, 1), ...labels.map((label) => label.replace(/[^\w\s\u0080-\uffff]/g, '\\$&'))],
    };
  };
  const kind = pick(['table', 'table', 'series', 'series', 'hops', 'changes'] as const);
  const { metrics, views } = KINDS[kind];
  return {
    kind,
    metrics: maybe(0.9, metrics.length > 0 ? [pick(metrics), ...some(metrics, 4)] : undefined),
    groupBy: maybe(0.9, some(DIMENSION_NAMES, kind === 'hops' ? 1 : 3)),
    flowBy: maybe(0.3, some(['sourceAddress', 'destinationPort', 'bgpCommunity', 'flowId', 'vrfName'], 3)),
    view: pick(views),
    filters: Array.from({ length: below(3) }, filter),
    from: maybe(0.8, T0 - below(40 * 60_000) - 300_000),
    to: maybe(0.5, T0 + 60_000 - below(300_000)),
    stepMs: maybe(0.3, pick([1, 25_000, 300_000])),
    limit: 10_000,
    strict: maybe(0.2, true),
  };
}
