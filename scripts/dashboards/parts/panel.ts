// What all kinds of panel share.
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  ThresholdsConfigBuilder,
  ThresholdsMode,
  type Panel,
  type PanelBuilder,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { METRICS, type Metric } from '../../../src/model/metrics';
import { DATASOURCE, target, type PanelQuery } from './queries';

export interface PanelSpec<Query extends PanelQuery = PanelQuery> {
  title: string;
  description: string;
  /** In grid columns, of which a line has 24. The panels of a line must fill it. */
  width?: number;
  height?: number;
  query: Query;
}

/** The SDK's builders of panels have these methods, but no common base class. */
type AnyPanelBuilder = Builder<Panel> & {
  [Method in 'title' | 'description' | 'span' | 'height' | 'datasource' | 'withTarget']: (
    ...parameters: Parameters<PanelBuilder[Method]>
  ) => unknown;
};

export function panel<B extends AnyPanelBuilder>(
  builder: B,
  { title, description, width = 12, height = 9, query }: PanelSpec,
): B {
  builder.title(title);
  builder.description(description);
  builder.span(width);
  builder.height(height);
  builder.datasource(DATASOURCE);
  builder.withTarget(target('A', { datasource: DATASOURCE, ...query }));
  return builder;
}

export const unitOf = (metric: Metric): string => METRICS[metric].unit;

export function thresholds(redFrom: number): ThresholdsConfigBuilder {
  return new ThresholdsConfigBuilder().mode(ThresholdsMode.Absolute).steps([
    { color: 'green', value: null },
    { color: 'red', value: redFrom },
  ]);
}
