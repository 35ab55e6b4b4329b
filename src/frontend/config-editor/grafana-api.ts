import { getBackendSrv } from '@grafana/runtime';
import { catchError, exhaustMap, map, of, timer, type Observable } from 'rxjs';
import type { Status } from '../../model/status';
import { QUIET, requestErrorMessage } from '../request-error';
import type { DataSourceOptions } from '../types';

// A config editor is given no data source object, so it uses Grafana's HTTP API.

export const STATUS_INTERVAL_MS = 3000;

export interface TakeoverCandidate {
  uid: string;
  name: string;
}

export type StatusReport = { status: Status; error?: undefined } | { status?: undefined; error: string };

const urlOf = (uid: string): string => `/api/datasources/uid/${encodeURIComponent(uid)}`;

export function loadSaved(uid: string): Promise<DataSourceOptions> {
  return getBackendSrv().get(urlOf(uid), undefined, undefined, QUIET);
}

export async function save(options: DataSourceOptions): Promise<DataSourceOptions> {
  return (await getBackendSrv().put<{ datasource: DataSourceOptions }>(urlOf(options.uid), options, QUIET)).datasource;
}

/** Polls the status. This also delivers newly saved settings, which Grafana sends only along with a request. */
export function watchStatus(uid: string): Observable<StatusReport> {
  const ask = (): Observable<StatusReport> =>
    getBackendSrv()
      .fetch<Status>({ url: `${urlOf(uid)}/resources/status`, ...QUIET })
      .pipe(
        map(({ data }) => ({ status: data })),
        catchError((error) => of({ error: requestErrorMessage(error) })),
      );
  return timer(0, STATUS_INTERVAL_MS).pipe(exhaustMap(ask));
}

export async function takeoverCandidates(uid: string): Promise<TakeoverCandidate[]> {
  const url = `${urlOf(uid)}/resources/takeover`;
  return (await getBackendSrv().get<{ candidates: TakeoverCandidate[] }>(url, undefined, undefined, QUIET)).candidates;
}

export function takeOver(uid: string, from: TakeoverCandidate): Promise<unknown> {
  return getBackendSrv().post(`${urlOf(uid)}/resources/takeover`, { uid: from.uid }, QUIET);
}
