// Nodes in columns by their distance from where traffic enters. Grafana shows a link's figures on hover; here they stay.
import { formattedValueToString } from '@grafana/data';
import { useTheme2 } from '@grafana/ui';
import React from 'react';

const RADIUS = 22;
const ARROW = 9;

/** Each row as `{ name: value }`, with the formatted values under `shown`. */
function rowsOf(frame) {
  const byName = (read) => Object.fromEntries(frame.fields.map((field) => [field.name, read(field)]));
  return Array.from({ length: frame?.length ?? 0 }, (_, row) => ({
    ...byName(({ values }) => values[row]),
    shown: byName(({ values, display }) => formattedValueToString(display(values[row]))),
  }));
}

function positions(nodes, edges, width, height) {
  const depths = new Map(nodes.map(({ id }) => [id, 0]));
  function descend(id, path) {
    for (const { source, target } of edges) {
      if (source !== id || path.includes(target) || depths.get(target) >= path.length) continue;
      depths.set(target, path.length);
      descend(target, [...path, target]);
    }
  }
  for (const { id } of nodes) if (depths.get(id) === 0) descend(id, [id]);

  const columns = [...new Set(depths.values())].sort((a, b) => a - b);
  return new Map(
    nodes.map((node) => {
      const peers = nodes.filter(({ id }) => depths.get(id) === depths.get(node.id));
      const x = (width * (columns.indexOf(depths.get(node.id)) + 0.5)) / columns.length;
      return [node.id, { x, y: (height * (peers.indexOf(node) + 0.5)) / peers.length }];
    }),
  );
}

function Edge({ edge, from, to }) {
  const { colors } = useTheme2();
  const { color = colors.text.secondary, thickness = 1, strokedasharray, shown } = edge;
  const tip = Math.hypot(to.x - from.x, to.y - from.y) - RADIUS;
  const degrees = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  const details = Object.entries(shown).map(([name, text]) => `${name}: ${text}`);
  return (
    <g role="img" aria-label={`${edge.source} to ${edge.target}`}>
      <title>{details.join('\n')}</title>
      <g transform={`translate(${from.x} ${from.y}) rotate(${degrees})`}>
        <line x1={RADIUS} x2={tip - ARROW} stroke={color} strokeWidth={thickness} strokeDasharray={strokedasharray} />
        <path d={`M${tip} 0 l${-ARROW} ${-ARROW / 2} v${ARROW} z`} fill={color} />
      </g>
      <text
        x={(from.x + to.x) / 2}
        y={(from.y + to.y) / 2 - 12}
        stroke={colors.background.primary}
        strokeWidth={4}
        paintOrder="stroke"
      >
        {shown.mainstat}
      </text>
    </g>
  );
}

export function NodeGraphPanel({ data, width, height }) {
  const { colors } = useTheme2();
  const [nodes, edges] = ['nodes', 'edges'].map((name) => rowsOf(data.series.find((frame) => frame.name === name)));
  if (nodes.length === 0) throw new Error('A node graph needs frames named "nodes" and "edges".');
  const at = positions(nodes, edges, width, height);
  return (
    <svg
      {...{ width, height }}
      display="block"
      fill={colors.text.primary}
      fontSize={12}
      textAnchor="middle"
      dominantBaseline="central"
    >
      {edges.map((edge) => (
        <Edge key={edge.id} edge={edge} from={at.get(edge.source)} to={at.get(edge.target)} />
      ))}
      {nodes.map(({ id, title = id }) => (
        <g key={id} transform={`translate(${at.get(id).x} ${at.get(id).y})`}>
          <circle r={RADIUS} fill={colors.background.secondary} stroke={colors.border.strong} strokeWidth={2} />
          <text>{title}</text>
        </g>
      ))}
    </svg>
  );
}
