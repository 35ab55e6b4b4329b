// Graphs over time, and the graph of the network.
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  GraphThresholdsStyleConfigBuilder,
  GraphThresholdsStyleMode,
  LegendDisplayMode,
  LegendPlacement,
  SortOrder,
  TooltipDisplayMode,
  VisibilityMode,
  VizLegendOptionsBuilder,
  VizTooltipOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common';
import {
  FieldColorBuilder,
  FieldColorModeId,
  type DashboardLink,
  type Panel,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as NodeGraphBuilder } from '@grafana/grafana-foundation-sdk/nodegraph';
import { PanelBuilder as TimeSeriesBuilder } from '@grafana/grafana-foundation-sdk/timeseries';
import { amend } from './amend';
import { seriesLink, type DrillDown } from './links';
import { panel, thresholds, unitOf, type PanelSpec } from './panel';
import type { PanelQuery } from './queries';

type GraphQuery = PanelQuery & Required<Pick<PanelQuery, 'metrics' | 'groupBy'>>;

interface GraphSpec extends PanelSpec<GraphQuery> {
  links?: DrillDown[];
  /** Draws a dashed line at this value. */
  alertFrom?: number;
}

function legendOf({ kind, groupBy, metrics }: GraphQuery): string {
  const labels = [...groupBy, ...(metrics.length > 1 ? ['metric'] : [])].map((name) => `{{${name}}}`);
  return [...(kind === 'hops' ? ['{{from}} → {{to}}'] : []), ...labels].join(' ');
}

export function graph({ query, links = [], alertFrom, ...spec }: GraphSpec): Builder<Panel> {
  const legend = new VizLegendOptionsBuilder()
    .showLegend(true)
    .placement(LegendPlacement.Bottom)
    .displayMode(LegendDisplayMode.List)
    // The mean of bucket means would not be the mean over packets, so the legend offers no such figure.
    .calcs(query.metrics.includes('max') ? ['max'] : []);
  const builder = panel(new TimeSeriesBuilder(), {
    ...spec,
    query: { kind: 'series', legend: legendOf(query), ...query },
  })
    .unit(unitOf(query.metrics[0]))
    .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.PaletteClassicByName))
    .lineWidth(1)
    .fillOpacity(0)
    .showPoints(VisibilityMode.Auto)
    .spanNulls(false)
    .legend(legend)
    .tooltip(new VizTooltipOptionsBuilder().mode(TooltipDisplayMode.Multi).sort(SortOrder.Descending))
    // The SDK gives a data link the type of a dashboard's link, whose other fields mean nothing here.
    .dataLinks(links.map((link) => ({ build: () => seriesLink(link) as DashboardLink })));
  // A hop is negative when two clocks disagree, and that must show.
  if (query.kind !== 'hops') builder.min(0);
  if (alertFrom !== undefined) {
    builder
      .thresholds(thresholds(alertFrom))
      .thresholdsStyle(new GraphThresholdsStyleConfigBuilder().mode(GraphThresholdsStyleMode.Dashed));
  }
  return builder;
}

export function nodeGraph({ query, ...spec }: PanelSpec): Builder<Panel> {
  return amend(panel(new NodeGraphBuilder(), { ...spec, query: { kind: 'hops', view: 'graph', ...query } }), {
    fieldConfig: { defaults: {}, overrides: [] },
    options: { layoutAlgorithm: 'layered' },
  });
}
