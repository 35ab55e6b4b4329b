import {
  createDataFrame,
  CustomVariableSupport,
  FieldType,
  type DataQueryRequest,
  type DataQueryResponse,
} from '@grafana/data';
import { defer, map, type Observable } from 'rxjs';
import type { EditorDataSource } from '../editor-data-source';
import { dimensionChoices, type Choice } from '../queries/choices';
import { upgradeVariableQuery } from '../queries/saved-query';
import type { VariableQuery } from '../types';
import { expand, interpolateFilters } from './interpolate';
import { VariableEditor } from './VariableEditor';

function toResponse(choices: Choice[]): DataQueryResponse {
  const fields = [
    { name: 'text', type: FieldType.string, values: choices.map(({ label }) => label) },
    { name: 'value', type: FieldType.string, values: choices.map(({ value }) => value) },
  ];
  return { data: [createDataFrame({ fields })] };
}

export class VariableSupport extends CustomVariableSupport<EditorDataSource, VariableQuery> {
  editor = VariableEditor;

  constructor(private readonly dataSource: EditorDataSource) {
    super();
  }

  override getDefaultQuery(): VariableQuery {
    return upgradeVariableQuery(undefined);
  }

  // A property, because some of Grafana's runners call it without its object.
  query = (request: DataQueryRequest<VariableQuery>): Observable<DataQueryResponse> =>
    defer(() => this.choices(request)).pipe(map(toResponse));

  private async choices({ targets, scopedVars, range }: DataQueryRequest<VariableQuery>): Promise<Choice[]> {
    const query = upgradeVariableQuery(targets[0]);
    if (query.list === 'dimensions') return dimensionChoices(await this.dataSource.dimensions());
    const [dimension] = expand(query.dimension, scopedVars);
    if (dimension === undefined) return [];
    return this.dataSource.values({ dimension, filters: interpolateFilters(query.filters, scopedVars), range });
  }
}
