// A network of 16 routers as SQL, so that the engine makes its rows by itself. Each flow crosses four routers, and each
// router reports it once a minute. Keys count up in the tables' own order.
import { MEASURE_COLUMNS } from '../../src/clickhouse/schema/columns';
import type { PartName } from '../../src/keys/parts';

const ROUTERS = 16;
const FLOWS_PER_ROUTER = 6250;
export const FLOW_KEYS = ROUTERS * FLOWS_PER_ROUTER;
/** So many neighbouring keys differ only in their addresses and ports. */
export const FLOWS_PER_PATH = 25;

const octets = (number: string): string => `reverse(CAST(reinterpretAsFixedString(toUInt32(${number})), 'String'))`;
const word = (number: string): string => `leftPad(${octets(number)}, 4, '\\0')`;

const ROUTER = `intDiv(flowKey, ${FLOWS_PER_ROUTER})`;
const LOCAL = `flowKey % ${FLOWS_PER_ROUTER}`;
const FLOW = `(intDiv(${ROUTER}, 4) * ${FLOWS_PER_ROUTER} + ${LOCAL})`;

/** From a constant array, which is far cheaper than making each value anew. */
const oneOf = (count: number, value: (i: string) => string, index: string): string =>
  `arrayMap(i -> ${word(value('i'))}, range(${count}))[1 + ${index}]`;

const PATH_VALUES: Partial<Record<PartName, string>> = {
  exporter: oneOf(ROUTERS, (i) => `0xc0000201 + ${i}`, ROUTER),
  ingressInterface: oneOf(5, (i) => `1 + ${i}`, `intDiv(${LOCAL}, 1250)`),
  egressInterface: oneOf(10, (i) => `11 + ${i}`, `intDiv(${LOCAL}, 625)`),
  nextHop: oneOf(ROUTERS, (i) => `0xc0000202 + ${i}`, ROUTER),
  bgpCommunity: oneOf(250, (i) => `0xfde80000 + ${i}`, `intDiv(${LOCAL}, ${FLOWS_PER_PATH})`),
  dscp: word('0'),
};

const FLOW_VALUES: Partial<Record<PartName, string>> = {
  sourceAddress: word(`0x0a000000 + ${FLOW} * 97`),
  destinationAddress: word(`bitOr(0x80000000, intHash32(${FLOW}))`),
  sourcePort: word(`1024 + intHash32(${FLOW} + 1) % 60000`),
  destinationPort: oneOf(4, (i) => `[443, 53, 5004, 5432][${i} + 1]`, `${FLOW} % 4`),
  protocol: oneOf(2, (i) => `[6, 17][${i} + 1]`, `(${FLOW} % 3 = 0)`),
};

const noise = (salt: number, range: number): string => `intHash64(flowKey * 7919 + moment * ${salt}) % ${range}`;
const FLOOR_US = `(20 + ${ROUTER} % 4 * 1500)`;
const PACKETS = `(1 + ${noise(3, 200)})`;

const MEASURE_VALUES: Record<keyof typeof MEASURE_COLUMNS, string> = {
  min: `${FLOOR_US} + ${noise(5, 30)}`,
  max: `${FLOOR_US} + 100 + ${noise(7, 2000)}`,
  sum: `(${FLOOR_US} + 30) * ${PACKETS} + ${noise(11, 70 * 200)} % (70 * ${PACKETS})`,
  weight: PACKETS,
  packets: PACKETS,
  records: '1',
  clockFaults: '0',
};

/** The second of its minute at which a key is reported. */
export const PHASE_SECONDS = 'intHash32(flowKey) % 6 * 10';

/** `rows` selects `flowKey` and `moment`, in epoch seconds. `own` are the table's columns besides keys and measures. */
export function insertSql(table: string, own: Record<string, string>, rows: string, isFolded = false): string {
  const flowValues = Object.entries(FLOW_VALUES).map(([column, value]) => [column, isFolded ? "'?'" : value]);
  const keys = { ...PATH_VALUES, ...Object.fromEntries(flowValues) };
  const values = {
    ...own,
    ...keys,
    ...Object.fromEntries(
      Object.entries(MEASURE_VALUES).map(([column, value]) => [MEASURE_COLUMNS[column].name, value]),
    ),
  };
  return `INSERT INTO ${table} (${Object.keys(values).join(', ')}) SELECT ${Object.values(values).join(', ')} FROM (${rows})`;
}

export const ROUTER_VALUE = PATH_VALUES.exporter as string;
