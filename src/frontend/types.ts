import type { DataQuery, DataSourceJsonData, DataSourceSettings } from '@grafana/data';
import type { FilterInput, QueryInput } from '../model/query';
import type { Secrets, SettingsInput } from '../model/settings';

/** A query as a panel, Explore or an alert rule saves it. */
export interface PanelQuery extends DataQuery, QueryInput {
  /** Like `{{node}} {{egressInterface}}`. The backend applies it. */
  legend?: string;
  live?: boolean;
}

/** What a dashboard variable lists: the values of one dimension, or the dimensions themselves. */
export interface VariableQuery extends DataQuery {
  version?: number;
  list?: 'values' | 'dimensions';
  dimension?: string;
  filters?: FilterInput[];
}

export type JsonData = DataSourceJsonData & SettingsInput;
export type DataSourceOptions = DataSourceSettings<JsonData, Secrets>;
