// The queries of the shipped dashboards. A misspelt dimension or metric does not compile.
import type { Builder, Dataquery } from '@grafana/grafana-foundation-sdk/cog';
import type { DataSourceRef } from '@grafana/grafana-foundation-sdk/common';
import { id } from '../../../plugin.json';
import { NONE, type DimensionName } from '../../../src/model/dimensions';
import type { Metric } from '../../../src/model/metrics';
import { QUERY_VERSION, type FilterOp } from '../../../src/model/query';
import type { QueryKind, View } from '../../../src/model/query-kinds';

export const PLUGIN_ID = id;
/** Through a variable, because `__inputs` placeholders are filled on import but not by provisioning. */
export const DATASOURCE: DataSourceRef = { type: PLUGIN_ID, uid: '${datasource}' };

/** A dimension, or one of the two nodes of a hop. */
export type Column = DimensionName | 'from' | 'to';

export interface Filter {
  dimension: Column;
  op: FilterOp;
  values: string[];
}

export interface PanelQuery {
  kind?: QueryKind;
  view?: View;
  metrics?: Metric[];
  groupBy?: DimensionName[];
  filters: Filter[];
  limit?: number;
  legend?: string;
}

/** Filters by variables. Each is named after its dimension, so that a link can carry it to any dashboard. */
export const chosen = (...dimensions: DimensionName[]): Filter[] =>
  dimensions.map((dimension) => ({ dimension, op: 'in', values: [`$${dimension}`] }));
export const has = (dimension: DimensionName): Filter => ({ dimension, op: 'notIn', values: [NONE] });
export const lacks = (dimension: DimensionName): Filter => ({ dimension, op: 'in', values: [NONE] });

/** Our query as the SDK takes it. The method only marks the type, and is not written to JSON. */
export function target(refId: string, query: PanelQuery & { datasource?: DataSourceRef }): Builder<Dataquery> {
  return { build: () => ({ refId, version: QUERY_VERSION, ...query, _implementsDataqueryVariant() {} }) };
}
