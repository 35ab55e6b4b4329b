import { METRICS, type Metric } from '../../model/metrics';
import type { HopRow, HopsResult } from '../../model/result';
import { numberField, textField, type Field, type Frame } from './frame';

/**
 * One colour for each third of the graph's greatest value. All are shades of blue, not warning colours, because a
 * healthy network has a slowest link too.
 */
const RISING_COLOURS = ['#A9C4EB', '#6BA0F0', '#1F6FFF'];
const NEGATIVE_COLOUR = '#B877D9';
const UNKNOWN_COLOUR = '#8E8E8E';
const ESTIMATE_DASHES = '6 4';

function edgeFields(rows: HopRow[], metrics: Metric[]): Field[] {
  const [main, second = 'packets'] = metrics;
  const greatest = rows.reduce((most, hop) => Math.max(most, hop[main] ?? 0), Number.MIN_VALUE);
  const levelOf = (hop: HopRow): number =>
    Math.max(0, Math.ceil(((hop[main] ?? 0) / greatest) * RISING_COLOURS.length) - 1);
  const colourOf = (hop: HopRow): string => {
    const value = hop[main] ?? null;
    if (value === null) return UNKNOWN_COLOUR;
    return value < 0 ? NEGATIVE_COLOUR : RISING_COLOURS[levelOf(hop)];
  };
  const statistic = (name: string, metric: Metric): Field =>
    numberField(name, rows, (hop) => hop[metric], { unit: METRICS[metric].unit, displayName: METRICS[metric].title });
  const detail = (name: string, read: (hop: HopRow) => string): Field =>
    textField(`detail__${name}`, rows, read, { displayName: name });

  return [
    // Grafana puts the id into an SVG `url(#…)`, where a name's quotes, spaces or brackets would lose the arrowhead.
    textField('id', [...rows.keys()], (index) => `hop-${index}`),
    textField('source', rows, (hop) => hop.from),
    textField('target', rows, (hop) => hop.to),
    statistic('mainstat', main),
    statistic('secondarystat', second),
    textField('color', rows, colourOf),
    numberField('thickness', rows, (hop) => 1 + levelOf(hop)),
    textField('strokedasharray', rows, (hop) => (hop.estimate ? ESTIMATE_DASHES : 'none')),
    ...Object.keys(rows[0]?.labels ?? {}).map((name) => detail(name, (hop) => hop.names?.[name] ?? hop.labels[name])),
    detail('order', (hop) => hop.order),
  ];
}

/** For Grafana's node graph: a link for each hop, coloured by the first metric. */
export function graphFrames({ rows, notices }: HopsResult, metrics: Metric[]): Frame[] {
  const meta = { preferredVisualisationType: 'nodeGraph' };
  const nodes = [...new Set(rows.flatMap(({ from, to }) => [from, to]))];
  // Links between the same two nodes lie on top of one another, so the greatest is drawn last.
  const edges = rows.toReversed();
  return [
    {
      name: 'nodes',
      meta: { ...meta, notices },
      fields: ['id', 'title'].map((name) => textField(name, nodes, String)),
    },
    { name: 'edges', meta, fields: edgeFields(edges, metrics) },
  ];
}
