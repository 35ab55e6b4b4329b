import type { Frame } from './frame';

const GO_TYPES = { time: 'time.Time', string: 'string', number: 'float64' };

/** A frame in Grafana's JSON form. Its reader needs the schema before the data. */
export function encodeJson({ name, meta, fields }: Frame, refId?: string): Uint8Array {
  const schemaFields = fields.map(({ name, type, nullable, labels, config }) => {
    return { name, type, typeInfo: { frame: GO_TYPES[type], nullable }, labels, config };
  });
  const data = { values: fields.map(({ values }) => values) };
  return Buffer.from(JSON.stringify({ schema: { name, refId, meta, fields: schemaFields }, data }));
}
