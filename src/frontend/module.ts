import { DataSourcePlugin } from '@grafana/data';
import type { Secrets } from '../model/settings';
import { ConfigEditor } from './config-editor/ConfigEditor';
import { DataSource } from './data-source';
import { QueryEditor } from './query-editor/QueryEditor';
import type { JsonData, PanelQuery } from './types';

export const plugin = new DataSourcePlugin<DataSource, PanelQuery, JsonData, Secrets>(DataSource)
  .setConfigEditor(ConfigEditor)
  .setQueryEditor(QueryEditor);
