import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  FieldTextAlignment,
  TableCellDisplayMode,
  TableCellHeight,
  TableSortByFieldStateBuilder,
} from '@grafana/grafana-foundation-sdk/common';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import type { Metric } from '../../../src/model/metrics';
import { cellLink, type DrillDown } from './links';
import { panel, thresholds, unitOf, type PanelSpec } from './panel';
import type { Column } from './queries';

const DEFAULT_METRICS: Metric[] = ['max', 'mean', 'min', 'packets'];
const DELAY_UNIT = unitOf('max');

export type ColumnLinks = Partial<Record<Column, DrillDown[]>>;

interface LinkedTableSpec extends PanelSpec {
  links?: ColumnLinks;
}

interface TableSpec extends LinkedTableSpec {
  /** The value from which each metric is shown in red. */
  redFrom?: Partial<Record<Metric, number>>;
}

function plainTable(spec: PanelSpec): TableBuilder {
  return panel(new TableBuilder(), spec)
    .align(FieldTextAlignment.Auto)
    .minWidth(90)
    .showHeader(true)
    .cellHeight(TableCellHeight.Sm);
}

function addLinks(builder: TableBuilder, links: ColumnLinks): void {
  for (const [column, drillDowns] of Object.entries(links)) {
    builder.overrideByName(column, [
      { id: 'links', value: drillDowns.map((link) => cellLink(link, column as Column)) },
    ]);
  }
}

export function table({ query, links = {}, redFrom = {}, ...spec }: TableSpec): Builder<Panel> {
  const { metrics = DEFAULT_METRICS, groupBy = [] } = query;
  const builder = plainTable({ ...spec, query: { kind: 'table', metrics, ...query } });
  // The data source shows a name beside an index. That would repeat a column of names.
  for (const index of groupBy.filter((name) => groupBy.some((other) => other === `${name}Name`))) {
    builder.overrideByName(index, [{ id: 'mappings', value: [] }]);
  }
  for (const delay of metrics.filter((metric) => unitOf(metric) === DELAY_UNIT)) {
    builder.overrideByName(delay, [{ id: 'unit', value: DELAY_UNIT }]);
  }
  addLinks(builder, links);
  for (const [metric, value] of Object.entries(redFrom)) {
    builder.overrideByName(metric, [
      { id: 'thresholds', value: thresholds(value).build() },
      { id: 'custom.cellOptions', value: { type: TableCellDisplayMode.ColorText } },
    ]);
  }
  return builder;
}

/** Path changes, the newest first. */
export function changeTable({ query, links = {}, ...spec }: LinkedTableSpec): Builder<Panel> {
  const builder = plainTable({ ...spec, query: { kind: 'changes', view: 'table', ...query } });
  addLinks(builder, links);
  return builder.sortBy([new TableSortByFieldStateBuilder().displayName('time').desc(true)]);
}
