import type { DataSourceApi, TimeRange } from '@grafana/data';
import type { FilterInput } from '../model/query';
import type { Choice, KnownDimension } from './queries/choices';
import type { JsonData, PanelQuery } from './types';

export interface ValuesRequest {
  dimension: string;
  /** With variables already replaced. */
  filters: FilterInput[];
  range?: TimeRange;
  search?: string;
  limit?: number;
}

/** What the editors ask of the data source. */
export interface EditorDataSource extends DataSourceApi<PanelQuery, JsonData> {
  dimensions(): Promise<KnownDimension[]>;
  values(request: ValuesRequest): Promise<Choice[]>;
  /** The values to offer for a filter. Takes the editor's other filters as they are, with variables not replaced. */
  suggestValues(request: ValuesRequest): Promise<Choice[]>;
}
