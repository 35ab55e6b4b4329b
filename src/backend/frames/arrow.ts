import {
  columnFromArray,
  Endianness,
  field,
  float64,
  Table,
  tableToIPC,
  timestamp,
  TimeUnit,
  utf8,
  Version,
  type Column,
} from '@uwdata/flechette';
import type { Field, Frame } from './frame';

const NANOSECONDS_PER_MS = 1_000_000n;

function columnOf({ type, values }: Field): Column<unknown> {
  if (type !== 'time') return columnFromArray(values, type === 'string' ? utf8() : float64());
  // Grafana reads nanoseconds whatever the declared unit, and a double cannot hold those exactly.
  const nanoseconds = values.map((ms) => BigInt(Math.round(ms)) * NANOSECONDS_PER_MS);
  return columnFromArray(nanoseconds, timestamp(TimeUnit.NANOSECOND));
}

/** A frame as an Arrow IPC file, with Grafana's own properties as JSON in the metadata. */
export function encodeArrow({ name = '', meta, fields }: Frame, refId: string): Uint8Array {
  const columns = fields.map(columnOf);
  const schemaFields = fields.map(({ name, nullable = false, labels, config }, index) => {
    const metadata = new Map([['config', JSON.stringify(config)]]);
    if (labels) metadata.set('labels', JSON.stringify(labels));
    return field(name, columns[index].type, nullable, metadata);
  });
  const metadata = new Map(Object.entries({ name, refId, meta: JSON.stringify(meta) }));
  const schema = { version: Version.V5, endianness: Endianness.Little, fields: schemaFields, metadata };
  return tableToIPC(new Table(schema, columns), { format: 'file' }) as Uint8Array;
}
