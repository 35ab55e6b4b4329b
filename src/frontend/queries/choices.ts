import { HOP_ENDS } from '../../model/dimensions';
import { METRICS } from '../../model/metrics';
import { KINDS, type QueryKind } from '../../model/query-kinds';
import type { DimensionsResult, ValuesResult } from '../../model/result';

export type KnownDimension = DimensionsResult['dimensions'][number];

/** One entry of a drop-down list. */
export interface Choice {
  label: string;
  value: string;
  description?: string;
  group?: string;
}

/** Those present in the data come first. */
export function dimensionChoices(dimensions: readonly KnownDimension[]): Choice[] {
  const anyPresent = dimensions.some(({ present }) => present);
  return [...dimensions]
    .sort((a, b) => Number(b.present) - Number(a.present))
    .map(({ name, title, description, present }) => ({
      label: title,
      value: name,
      description,
      ...(anyPresent && { group: present ? 'In your data' : 'Not seen in your data' }),
    }));
}

export const HOP_END_CHOICES = dimensionChoices(HOP_ENDS.map((end) => ({ ...end, present: false })));

export function metricChoices(kind: QueryKind): Choice[] {
  return KINDS[kind].metrics.map((value) => {
    return { label: METRICS[value].title, value, description: METRICS[value].description };
  });
}

export function valueChoices({ values, names }: ValuesResult): Choice[] {
  return values.map((value) => ({ label: Object.hasOwn(names, value) ? `${names[value]} (${value})` : value, value }));
}
