import { NONE } from '../../model/dimensions';
import { METRICS } from '../../model/metrics';
import type { ChangeEvent, ChangesResult } from '../../model/result';
import { numberField, textField, timeField, typedFrames, type Field, type Frame } from './frame';

const DELAY = { unit: METRICS.mean.unit };
const TAG = 'path change';

export function changeTableFrames({ rows, notices }: ChangesResult): Frame[] {
  // By default a flow is identified by its inner header or by its outer one, so rows can have different labels.
  const labelNames = new Set(rows.flatMap(({ labels }) => Object.keys(labels)));
  labelNames.delete('node');
  const fields = [
    timeField('time', rows, (row) => row.time),
    textField('node', rows, (row) => row.node, { filterable: true }),
    ...(['dimension', 'before', 'after'] as const).map((name) => textField(name, rows, (row) => row[name])),
    ...(['meanBefore', 'meanAfter'] as const).map((name) => numberField(name, rows, (row) => row[name], DELAY)),
    ...[...labelNames].map((name) => textField(name, rows, (row) => row.labels[name] ?? NONE, { filterable: true })),
  ];
  return [{ meta: { preferredVisualisationType: 'table', notices }, fields }];
}

/** Grafana shows an annotation's title and text as HTML. */
const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
const flowCount = (flows: number): string => `${flows} ${flows === 1 ? 'flow' : 'flows'}`;
const delayText = (mean: number | null): string => (mean === null ? 'unknown' : `${Math.round(mean)} µs`);

function describeEvent({ moves, meanBefore, meanAfter }: ChangeEvent): string {
  const lines = moves.map(
    ({ node, dimension, before, after, flows }) => `${node}: ${dimension} ${before} → ${after} (${flowCount(flows)})`,
  );
  lines.push(`Mean delay: ${delayText(meanBefore)} → ${delayText(meanAfter)}`);
  return lines.map(escapeHtml).join('<br>');
}

/** Grafana splits tags at commas, so commas in a node's name become spaces. */
function tagsOf({ moves }: ChangeEvent): string {
  return [...new Set([TAG, ...moves.map(({ node }) => node.replaceAll(',', ' '))])].join(',');
}

/** The fields that Grafana maps to annotations by itself. */
export function annotationFrames({ events, notices }: ChangesResult): Frame[] {
  const fields = [
    timeField('time', events, (event) => event.time),
    timeField('timeEnd', events, (event) => event.timeEnd),
    textField('title', events, (event) => `Path change: ${flowCount(event.flows)}`),
    textField('text', events, describeEvent),
    textField('tags', events, tagsOf),
  ];
  return [{ meta: { preferredVisualisationType: 'table', notices }, fields }];
}

/** Gives zero when nothing changed, because an alert that got "no data" could never return to normal. */
export function changeCountFrames({ count, notices }: ChangesResult, forAlert: boolean): Frame[] {
  const names = forAlert ? (['changes'] as const) : (['changes', 'flows', 'events'] as const);
  const fieldsOfEach = names.map((name): Field[] => {
    const config = { unit: 'short', displayNameFromDS: name };
    return [{ name, type: 'number', values: [count[name]], labels: { metric: name }, config }];
  });
  return typedFrames('numeric-multi', fieldsOfEach, notices);
}
