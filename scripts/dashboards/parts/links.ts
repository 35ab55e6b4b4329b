// Drill-down links, from a series or a table's cell to another dashboard.
import type { DimensionName } from '../../../src/model/dimensions';
import type { Column } from './queries';

export type DashboardName = 'overview' | 'paths' | 'node' | 'next-hops' | 'customers' | 'applications' | 'health';

export interface DrillDown {
  title: string;
  dashboard: DashboardName;
  dimensions: DimensionName[];
}

export interface DataLink {
  title: string;
  url: string;
}

export const uidOf = (dashboard: DashboardName): string => `pathdelay-${dashboard}`;

/** Opens a dashboard with the variables `dimensions` set from the clicked row or series. */
export function drillDown(title: string, dashboard: DashboardName, ...dimensions: DimensionName[]): DrillDown {
  return { title, dashboard, dimensions };
}

function dataLink(
  { title, dashboard, dimensions }: DrillDown,
  sourceOf: (dimension: DimensionName) => string,
): DataLink {
  const settings = dimensions.map((dimension) => `var-${dimension}=\${${sourceOf(dimension)}:percentencode}`);
  const query = [...settings, '${datasource:queryparam}', '${__url_time_range}'].join('&');
  return { title, url: `/d/${uidOf(dashboard)}?${query}` };
}

export function seriesLink(link: DrillDown): DataLink {
  return dataLink(link, (dimension) => `__field.labels.${dimension}`);
}

/** `__data` gives a cell as it is shown, which for an interface may be its name, so the clicked cell is taken raw. */
export function cellLink(link: DrillDown, column: Column): DataLink {
  const clicked = column === 'from' || column === 'to' ? 'node' : column;
  return dataLink(link, (dimension) => (dimension === clicked ? '__value.raw' : `__data.fields.${dimension}`));
}
