// The controls above the panels: variables and annotations.
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  AdHocVariableBuilder,
  AnnotationQueryBuilder,
  DatasourceVariableBuilder,
  QueryVariableBuilder,
  VariableRefresh,
  type AnnotationQuery,
  type VariableModel,
} from '@grafana/grafana-foundation-sdk/dashboard';
import type { DimensionName } from '../../../src/model/dimensions';
import { QUERY_VERSION } from '../../../src/model/query';
import { amend } from './amend';
import { DATASOURCE, PLUGIN_ID, target, type Filter } from './queries';

/** Grafana's value for All, which the data source reads as "no filter". */
const ALL = '$__all';

export type Variable = Builder<VariableModel>;
export type Annotation = Builder<AnnotationQuery>;

export const DATASOURCE_VARIABLE: Variable = amend(
  new DatasourceVariableBuilder('datasource').label('Data source').type(PLUGIN_ID),
  // Grafana saves all three with every such variable.
  { refresh: VariableRefresh.OnDashboardLoad, current: {} as VariableModel['current'], options: [] },
);

export const AD_HOC_FILTERS: Variable = amend(
  new AdHocVariableBuilder('filters').label('Filters').datasource(DATASOURCE),
  { filters: [] },
);

/** Offers the values of `dimension` that pass `filters`. */
export function variable(dimension: DimensionName, label: string, filters: Filter[] = []): Variable {
  return new QueryVariableBuilder(dimension)
    .label(label)
    .datasource(DATASOURCE)
    .query({ refId: 'variable', version: QUERY_VERSION, dimension, filters })
    .definition(`Values of ${dimension}`)
    .refresh(VariableRefresh.OnTimeRangeChanged)
    .multi(true)
    .includeAll(true)
    .current({ text: ['All'], value: [ALL] })
    .options([]);
}

/** Marks every graph of the dashboard where flows changed their path. */
export function pathChanges(filters: Filter[] = []): Annotation {
  const annotation = new AnnotationQueryBuilder()
    .name('Path changes')
    .datasource(DATASOURCE)
    .iconColor('purple')
    .target(target('annotation', { kind: 'changes', view: 'events', filters }));
  // The SDK's default would hide the switch in a menu.
  return amend(annotation, { placement: undefined });
}
