import type {
  AdHocVariableFilter,
  DataQueryRequest,
  DataQueryResponse,
  DataSourceGetTagValuesOptions,
  DataSourceInstanceSettings,
  MetricFindValue,
  QueryFixAction,
  ScopedVars,
} from '@grafana/data';
import { DataSourceWithBackend } from '@grafana/runtime';
import { switchMap, type Observable } from 'rxjs';
import { MAX_LIMIT } from '../model/query';
import type { DimensionsResult, ValuesResult } from '../model/result';
import { annotationQuery } from './annotations/annotation-query';
import { AnnotationEditor } from './annotations/AnnotationEditor';
import type { EditorDataSource, ValuesRequest } from './editor-data-source';
import { fromAdHocFilters, withAdHocFilters } from './queries/ad-hoc-filters';
import { dimensionChoices, valueChoices, type Choice, type KnownDimension } from './queries/choices';
import { describeQuery } from './queries/describe';
import { addValueFilter, filtersBeside } from './queries/filters';
import { isHopEnd } from './queries/kinds';
import { followLive, liveTargets } from './queries/live';
import { isReadable, newQuery, upgradeQuery } from './queries/saved-query';
import { QUIET, requestErrorMessage } from './request-error';
import type { JsonData, PanelQuery } from './types';
import { interpolateFilters, interpolateQuery } from './variables/interpolate';
import { VariableSupport } from './variables/variable-support';

const EXPLORE_ACTIONS: Record<string, 'in' | 'notIn'> = { ADD_FILTER: 'in', ADD_FILTER_OUT: 'notIn' };

function rethrow(error: unknown): never {
  throw new Error(requestErrorMessage(error), { cause: error });
}

export class DataSource extends DataSourceWithBackend<PanelQuery, JsonData> implements EditorDataSource {
  constructor(instanceSettings: DataSourceInstanceSettings<JsonData>) {
    super(instanceSettings);
    this.variables = new VariableSupport(this);
    this.annotations = {
      QueryEditor: AnnotationEditor,
      getDefaultQuery: annotationQuery,
      prepareQuery: ({ target }) => annotationQuery(target),
    };
  }

  override getDefaultQuery(): Partial<PanelQuery> {
    return newQuery();
  }

  override query(request: DataQueryRequest<PanelQuery>): Observable<DataQueryResponse> {
    const live = liveTargets(request);
    const answer = super.query(request);
    if (live.length === 0) return answer;
    return answer.pipe(
      switchMap((first) => {
        const queries = this.interpolateVariablesInQueries(live, request.scopedVars, request.filters);
        return followLive(this.uid, request, queries, first);
      }),
    );
  }

  /** Every query passes through here: from panels, expressions, mixed panels and the link to Explore. */
  override applyTemplateVariables(
    saved: PanelQuery,
    scopedVars: ScopedVars,
    adHoc?: AdHocVariableFilter[],
  ): PanelQuery {
    // Send an unreadable query as it is, so that the backend reports what is wrong with it.
    if (!isReadable(saved)) return saved;
    // Ad hoc values are literal text, so they are added after the variables are replaced.
    return withAdHocFilters(interpolateQuery(upgradeQuery(saved), scopedVars), adHoc);
  }

  override getQueryDisplayText(query: PanelQuery): string {
    return isReadable(query) ? describeQuery(upgradeQuery(query)) : JSON.stringify(query);
  }

  getSupportedQueryModifications(): string[] {
    return Object.keys(EXPLORE_ACTIONS);
  }

  override modifyQuery(query: PanelQuery, { type, options }: QueryFixAction): PanelQuery {
    const op = EXPLORE_ACTIONS[type];
    if (!op || !options?.key || options.value === undefined || !isReadable(query)) return query;
    return addValueFilter(upgradeQuery(query), options.key, op, String(options.value));
  }

  override async getTagKeys(): Promise<MetricFindValue[]> {
    // Use the name as the text too, so that a filter chosen from the list looks the same as one made by a click.
    return dimensionChoices(await this.dimensions()).map(({ value, group }) => ({ text: value, value, group }));
  }

  override async getTagValues(options: DataSourceGetTagValuesOptions<PanelQuery>): Promise<MetricFindValue[]> {
    const filters = filtersBeside(options.key, fromAdHocFilters(options.filters));
    const choices = await this.values({ dimension: options.key, filters, range: options.timeRange });
    return choices.map(({ label, value }) => ({ text: label, value }));
  }

  async dimensions(): Promise<KnownDimension[]> {
    return (await this.getResource<DimensionsResult>('dimensions', undefined, QUIET).catch(rethrow)).dimensions;
  }

  async values({ dimension, filters, range, search, limit = MAX_LIMIT }: ValuesRequest): Promise<Choice[]> {
    const body = { filters, search: search || undefined, limit, from: range?.from.valueOf(), to: range?.to.valueOf() };
    const path = `dimensions/${encodeURIComponent(isHopEnd(dimension) ? 'node' : dimension)}/values`;
    return valueChoices(await this.postResource<ValuesResult>(path, body, QUIET).catch(rethrow));
  }

  suggestValues(request: ValuesRequest): Promise<Choice[]> {
    return this.values({ ...request, filters: interpolateFilters(filtersBeside(request.dimension, request.filters)) });
  }
}
