import type { DataQuery, DataSourceJsonData, DataSourceSettings } from '@grafana/data';
import type { FilterInput, QueryInput, QueryKind } from '../model/query';
import type { Secrets, SettingsInput } from '../model/settings';

/** The kinds that the editor can show. Each has an entry in `KIND_VIEWS`. */
export type EditorKind = Extract<QueryKind, 'series' | 'table' | 'health'>;

/** A query as a panel, Explore or an alert rule saves it. */
export interface PanelQuery extends DataQuery, QueryInput {
  kind?: EditorKind;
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
