// Plausible IOAM and Alternate Marking, in every carrier.
import { encodeDataSet, encodeMessage, encodeTemplateSet, field, type FieldValue } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH, type Field } from '../../src/ipfix/layout';
import { altMarkOption, altMarkTlv, directExportData, edgeToEdgeData, entryOf, ioamOption } from '../support/ioam';
import { ntpTime, packetWith, packetWithHeader, srhWithTlv, traceData, traceType, USUAL_TYPE } from '../support/ioam';
import type { Entry, Stamp } from '../support/ioam';
import { ethernet } from '../support/pcap';
import type { Dice } from './dice';

const RAW = 32_473;
const LIEGE = 10_383;

export const PER_PACKET = {
  namespaces: [
    { id: 1, timestamps: 'ptp' },
    { id: 2, timestamps: 'ntp' },
  ],
  onPathDelayBit: 12,
  dexTimestamp: { secondsBit: 2, fractionBit: 3 },
  altMark: { tlvType: 124 },
  // Each id is one above its IOAM Option-Type.
  rawExport: {
    enterprise: RAW,
    ioamPreallocatedTraceData: 1,
    ioamIncrementalTraceData: 2,
    ioamE2EData: 4,
    ioamDirectExportData: 5,
    ioamEncapsulationType: 9,
  },
};

const anyStamp = (dice: Dice, seconds: number): Stamp => [seconds, dice.below(dice.oneIn(9) ? 2 ** 32 : 300)];

const anyEntry = (dice: Dice, seconds: number): Entry => ({
  id: dice.below(6) - 1,
  wideId: BigInt(dice.below(3)) << 40n,
  hopLimit: 60 + dice.below(4),
  stamp: anyStamp(dice, seconds),
  undefinedFields: { 12: dice.below(100) - 5 },
  snapshotWords: dice.below(3),
});

/** An IOAM Option-Type and its data. */
function anyIoam(dice: Dice, seconds: number, sequence: number): [number, Uint8Array] {
  const type = dice.pick([USUAL_TYPE, USUAL_TYPE, traceType(0, 12, 22), traceType(2, 3, 8, 9), dice.below(2 ** 24)]);
  const options = {
    type,
    namespace: dice.pick([0, 0, 0, 1, 2]),
    remainingWords: dice.below(3),
    overflow: dice.oneIn(9),
  };
  const entries = dice.upTo(4, () => anyEntry(dice, seconds));
  const [stampSeconds, fraction] = anyStamp(dice, seconds);
  const extensions = { 0: 1, 1: sequence, ...(dice.oneIn(3) && { 2: stampSeconds, 3: fraction }) };
  return dice.pick<() => [number, Uint8Array]>([
    () => [0, traceData(entries, options)],
    () => [1, traceData(entries, { ...options, incremental: true })],
    () => [3, edgeToEdgeData([stampSeconds, fraction], { ...options, sequenceBits: dice.pick([0, 32, 64]) })],
    () => [4, Buffer.concat([directExportData(extensions, options), entryOf(type, anyEntry(dice, seconds))])],
  ])();
}

const anySrh = (dice: Dice, seconds: number) =>
  srhWithTlv(
    17,
    ['2001:db8::3'],
    altMarkTlv(dice.oneIn(3) ? undefined : anyStamp(dice, seconds), { delayMark: 1, type: dice.oneIn(5) ? 125 : 124 }),
  );

export function anyTelemetryPacket(dice: Dice, seconds: number, sequence = 0) {
  if (dice.oneIn(6)) return packetWithHeader(43, anySrh(dice, seconds));
  const option = () =>
    dice.oneIn(5) ? altMarkOption(1, sequence & 1, 1) : ioamOption(...anyIoam(dice, seconds, sequence));
  return packetWith([option(), ...dice.upTo(1, option)], { hopLimit: 60 + dice.below(4) });
}

/** One set of one carrier, with its template. Messages with the same `sequence` may hold postcards of one packet. */
export function anyTelemetryMessage(dice: Dice, exportSeconds: number, sequence: number) {
  const worn = (bytes: Uint8Array) =>
    dice.pick([bytes, bytes, dice.damage(bytes), bytes.subarray(0, dice.below(bytes.length))]);
  const octets = (id: number, bytes: Uint8Array, enterprise = 0): [Field, FieldValue] => [
    field(id, VARIABLE_LENGTH, enterprise),
    worn(bytes),
  ];
  const packet = anyTelemetryPacket(dice, exportSeconds, sequence);
  const [ioamType, data] = anyIoam(dice, exportSeconds, sequence);
  const liege = (...elements: [id: number, length: number, value: number][]) =>
    elements.map(([id, length, value]): [Field, FieldValue] => [field(id, length, LIEGE), value]);
  const liegeEntry = liege([0, 2, 0], [2, 3, dice.below(5) << 16], [5, 4, exportSeconds], [6, 4, dice.below(300)]);
  // Random hop limits put every node in transit, and then nothing joins. These two nodes keep their order.
  const hop = dice.below(2);
  const orderly = liege([0, 2, 0], [1, 1, 64 - hop], [2, 3, (8 + hop) << 16], [15, 4, 2], [16, 4, sequence]);
  const cells = dice.pick<[Field, FieldValue][]>([
    [octets(313, packet)],
    [octets(314, packet.subarray(40))],
    [octets(315, ethernet(packet))],
    [octets(499, anySrh(dice, exportSeconds))],
    [octets(ioamType + 1, data, RAW)],
    [octets(ioamType + 1, ioamOption(ioamType, data), RAW), [field(9, 1, RAW), 2]],
    liegeEntry,
    orderly,
    [...liegeEntry, ...liege([15, 4, 1], [16, 4, sequence])],
  ]);
  if (!dice.oneIn(5)) cells.push([field(325, 8), ntpTime(exportSeconds, dice.below(1e6))]);
  const template = { id: 400, fields: cells.map(([spec]) => spec) };
  const record = cells.map(([, value]) => value);
  const records = [record, ...dice.upTo(2, () => record)];
  return encodeMessage({ exportSeconds }, [encodeTemplateSet(template), encodeDataSet(template, records)]);
}
