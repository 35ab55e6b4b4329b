/*
 * Each part of the flow key is a column of octets in network order: its words, nothing where the record has no value,
 * and one question mark where the value was folded away. So no collector formats an address, and a value read back is
 * the one that the rings hold. `extras` is an array, with one member for each added dimension.
 *
 * These lists describe what is in users' databases and spools, so an entry never changes once it is released.
 */
import type { Measure } from '../../ingest/observation';
import type { PartName, PartNameAt } from '../../keys/parts';
import type { MustBeNone } from '../../model/dimension-row';

export const FOLDED_MARK = '?';

/** The key columns that each version of the schema added. The `paths` tables fold the `flowDetail` ones away. */
// prettier-ignore
const ADDED_COLUMNS = [
  {
    version: 1,
    kept: [
      'exporter', 'ioamNode', 'hopTo', 'traced', 'ingressInterface', 'egressInterface', 'egressPhysicalInterface',
      'observationDomain', 'nextHop', 'bgpNextHop', 'mplsTopLabelAddress', 'mplsTopLabel', 'activeSegment',
      'segmentList', 'bgpCommunity', 'bgpExtendedCommunity', 'bgpLargeCommunity', 'dscp', 'vrf',
    ],
    flowDetail: [
      'sourceAddress', 'destinationAddress', 'sourcePort', 'destinationPort', 'protocol', 'innerSourceAddress',
      'innerDestinationAddress', 'innerSourcePort', 'innerDestinationPort', 'innerProtocol', 'hopLimit', 'extras',
    ],
  },
  { version: 2, kept: ['direction'], flowDetail: [] },
] as const satisfies readonly { version: number; kept: readonly PartName[]; flowDetail: readonly PartName[] }[];

type Added = (typeof ADDED_COLUMNS)[number];
/** An error here names a part of the key that has no column yet. Add a version to `ADDED_COLUMNS`. */
export type PartsWithoutColumn = [
  MustBeNone<Exclude<PartNameAt<'flow'>, Added['flowDetail'][number]>>,
  MustBeNone<Exclude<PartName, PartNameAt<'flow'> | Added['kept'][number]>>,
];

export const SCHEMA_VERSION: number = ADDED_COLUMNS[ADDED_COLUMNS.length - 1].version;

/** In the order of a batch's rows. Each version's list starts with that of the version before. */
export function keyColumnsOf(schemaVersion: number): PartName[] {
  const added = ADDED_COLUMNS.filter(({ version }) => version <= schemaVersion);
  return added.flatMap(({ kept, flowDetail }) => [...kept, ...flowDetail]);
}

export const isFlowColumn = (column: PartName): boolean =>
  ADDED_COLUMNS.some(({ flowDetail }) => flowDetail.some((name) => name === column));

export interface MeasureColumn {
  name: string;
  merge: 'min' | 'max' | 'sum';
  type: 'Float64' | 'UInt64';
}

/** In the order of a batch's rows. Unknown extremes are infinite, as in the rings. */
export const MEASURE_COLUMNS: Record<Measure, MeasureColumn> = {
  min: { name: 'minDelay', merge: 'min', type: 'Float64' },
  max: { name: 'maxDelay', merge: 'max', type: 'Float64' },
  sum: { name: 'delaySum', merge: 'sum', type: 'Float64' },
  weight: { name: 'weight', merge: 'sum', type: 'Float64' },
  packets: { name: 'packets', merge: 'sum', type: 'Float64' },
  records: { name: 'records', merge: 'sum', type: 'UInt64' },
  clockFaults: { name: 'clockFaults', merge: 'sum', type: 'UInt64' },
};

export const MEASURE_NAMES = Object.values(MEASURE_COLUMNS).map(({ name }) => name);
