import { getProcessedDataFrames, LoadingState } from '@grafana/data';
import { toDataQueryError } from '@grafana/runtime';
import { catchError, defer, map, of, startWith } from 'rxjs';

/** Runs the query of a panel, a variable or an annotation, and gives each state of its answer. */
export function runRequest(dataSource, request, query = (asked) => dataSource.query(asked)) {
  const targets = request.targets.filter((target) => !target.hide && (dataSource.filterQuery?.(target) ?? true));
  const loading = { state: LoadingState.Loading, series: [], request, timeRange: request.range };

  function toPanelData({ data, state = LoadingState.Done, error, errors = error && [error] }) {
    const answer = { ...loading, state, series: getProcessedDataFrames(data) };
    if (!errors?.length) return answer;
    // Scenes shows an annotation's failure nowhere.
    console.error(`A query failed: ${errors[0].message}`);
    return { ...answer, state: LoadingState.Error, error: errors[0], errors };
  }

  return defer(() => query({ ...request, targets })).pipe(
    catchError((failure) => of({ data: [], error: toDataQueryError(failure) })),
    map(toPanelData),
    startWith(loading),
  );
}
