import { METRICS, type Metric } from '../../model/metrics';
import type { Labels, Notice } from '../../model/result';

/** The names of Grafana's data plane contract, which tell alerts and expressions how to read a frame. */
export type FrameType = 'timeseries-multi' | 'timeseries-wide' | 'numeric-multi' | 'numeric-long';

export interface FieldConfig {
  displayName?: string;
  displayNameFromDS?: string;
  description?: string;
  unit?: string;
  /** Milliseconds between points. Grafana draws a longer distance as a gap. */
  interval?: number;
  filterable?: boolean;
  mappings?: { type: 'value'; options: Record<string, { text: string }> }[];
}

export type Field = { name: string; labels?: Labels; config: FieldConfig } & (
  | { type: 'time'; values: number[]; nullable?: false }
  | { type: 'string'; values: string[]; nullable?: false }
  | { type: 'number'; values: (number | null)[]; nullable?: boolean }
);

/** A data frame before it is encoded. Times are epoch milliseconds. */
export interface Frame {
  name?: string;
  /** A frame that only people and panels read has no type. */
  meta: { type?: FrameType; typeVersion?: [number, number]; notices?: Notice[]; preferredVisualisationType?: string };
  fields: Field[];
}

export function timeField<Row>(name: string, rows: Row[], read: (row: Row) => number, config: FieldConfig = {}): Field {
  return { name, type: 'time', values: rows.map(read), config };
}

export function textField<Row>(name: string, rows: Row[], read: (row: Row) => string, config: FieldConfig = {}): Field {
  return { name, type: 'string', values: rows.map(read), config };
}

export function numberField<Row>(
  name: string,
  rows: Row[],
  read: (row: Row) => number | null | undefined,
  config: FieldConfig = {},
): Field {
  return { name, type: 'number', nullable: true, values: rows.map((row) => read(row) ?? null), config };
}

function typedFrame(type: FrameType, fields: Field[]): Frame {
  const preferredVisualisationType = type.startsWith('timeseries') ? 'graph' : 'table';
  return { meta: { type, typeVersion: [0, 1], preferredVisualisationType }, fields };
}

/** One answer's frames, with its notices on the first. "No data" is a single frame without fields. */
export function typedFrames(type: FrameType, fieldsOfEach: Field[][], notices: Notice[]): Frame[] {
  const frames = (fieldsOfEach.length > 0 ? fieldsOfEach : [[]]).map((fields) => typedFrame(type, fields));
  if (notices.length > 0) frames[0].meta.notices = notices;
  return frames;
}

/** The metrics among an object's keys, in the order in which they were asked for. */
export function metricsOf(values: object): Metric[] {
  return Object.keys(values).filter((key): key is Metric => Object.hasOwn(METRICS, key));
}
