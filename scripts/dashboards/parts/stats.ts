// Panels that show single figures.
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  BigValueColorMode,
  BigValueGraphMode,
  BigValueTextMode,
  ReduceDataOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common';
import { FieldColorBuilder, FieldColorModeId, type Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as StatBuilder } from '@grafana/grafana-foundation-sdk/stat';
import type { Metric } from '../../../src/model/metrics';
import { panel, thresholds, unitOf, type PanelSpec } from './panel';
import type { PanelQuery } from './queries';

type Reducer = 'lastNotNull' | 'sum' | 'max';

interface StatSpec extends PanelSpec<PanelQuery & { metrics: Metric[] }> {
  redFrom?: number;
  /** Makes one figure of the rows, for a query with groups. */
  reduce?: Reducer;
}

function plainStat(spec: PanelSpec, reducer: Reducer = 'lastNotNull'): StatBuilder {
  return panel(new StatBuilder(), spec)
    .reduceOptions(new ReduceDataOptionsBuilder().calcs([reducer]).fields('').values(false))
    .graphMode(BigValueGraphMode.None);
}

export function stat({ query, redFrom, reduce, ...spec }: StatSpec): Builder<Panel> {
  const builder = plainStat({ width: 6, height: 4, ...spec, query: { kind: 'table', groupBy: [], ...query } }, reduce)
    .unit(unitOf(query.metrics[0]))
    .colorMode(BigValueColorMode.Value)
    .textMode(BigValueTextMode.Value);
  return redFrom === undefined
    ? builder.colorScheme(new FieldColorBuilder().mode(FieldColorModeId.Fixed).fixedColor('text'))
    : builder.colorScheme(new FieldColorBuilder().mode(FieldColorModeId.Thresholds)).thresholds(thresholds(redFrom));
}

export function changeCount({ query, ...spec }: PanelSpec): Builder<Panel> {
  return plainStat({ ...spec, query: { kind: 'changes', view: 'count', ...query } })
    .unit('short')
    .colorMode(BigValueColorMode.None)
    .textMode(BigValueTextMode.ValueAndName);
}
