import {
  dataFrameFromJSON,
  isLiveChannelMessageEvent,
  isLiveChannelStatusEvent,
  LiveChannelScope,
  LoadingState,
  type DataFrame,
  type DataFrameJSON,
  type DataQueryRequest,
  type DataQueryResponse,
  type LiveChannelAddress,
  type LiveChannelEvent,
  type TimeRange,
} from '@grafana/data';
import { config, getGrafanaLiveSrv } from '@grafana/runtime';
import { catchError, combineLatest, endWith, map, of, scan, startWith, type Observable } from 'rxjs';
import { SECOND_MS } from '../../model/units';
import type { PanelQuery } from '../types';
import { keysOf } from './kinds';
import { isReadable, upgradeQuery } from './saved-query';

type Request = DataQueryRequest<PanelQuery>;

/** The Mixed data source waits for each answer to end, so a stream would leave its panel loading for ever. */
const MIXED_REQUEST_PREFIX = 'mixed-';
const FNV_OFFSET = 0xcbf29ce484222325n;
const FNV_PRIME = 0x100000001b3n;
const INTERRUPTED = 'Live updates are interrupted, so this is not current. Refresh to try again.';

export function whyNotLive(range: TimeRange): string | undefined {
  if (!config.liveEnabled) return 'Grafana Live is off on this server';
  return range.raw.to === 'now' ? undefined : 'Needs a time range that ends now';
}

/** The queries of a request that are to keep updating. */
export function liveTargets({ targets, range, requestId }: Request): PanelQuery[] {
  if (whyNotLive(range) || requestId?.startsWith(MIXED_REQUEST_PREFIX)) return [];
  const canStream = (query: PanelQuery): boolean => keysOf(upgradeQuery(query)).includes('live');
  return targets.filter((query) => query.live && !query.hide && isReadable(query) && canStream(query));
}

/** FNV-1a, because the browser's own digests exist only on HTTPS pages. */
function hash(text: string): string {
  let state = FNV_OFFSET;
  for (const octet of new TextEncoder().encode(text)) state = BigInt.asUintN(64, (state ^ BigInt(octet)) * FNV_PRIME);
  return state.toString(16).padStart(16, '0');
}

/** Viewers of the same query share one channel, whatever its refId is in their panel. */
function channelOf(uid: string, { range, intervalMs, maxDataPoints }: Request, target: PanelQuery): LiveChannelAddress {
  const query = { ...target, refId: undefined, datasource: undefined, key: undefined, intervalMs, maxDataPoints };
  const windowMs = Math.round((range.to.valueOf() - range.from.valueOf()) / SECOND_MS) * SECOND_MS;
  const data = { query, windowMs };
  const path = `series/${hash(JSON.stringify(data))}`;
  // Older releases of Grafana read `namespace`; later ones call it `stream`.
  return { scope: LiveChannelScope.DataSource, stream: uid, namespace: uid, path, data };
}

interface LiveState {
  frames: DataFrame[];
  interrupted: boolean;
}

/** Late records change past buckets, so each packet is the whole window and replaces the one before. */
function nextState(state: LiveState, event: LiveChannelEvent<DataFrameJSON> | null): LiveState {
  if (event && isLiveChannelMessageEvent(event)) {
    // Clone the packet, because other panels get the same one and parsing it modifies its arrays.
    return { frames: [dataFrameFromJSON(structuredClone(event.message))], interrupted: false };
  }
  const failed = event === null || (isLiveChannelStatusEvent(event) && Boolean(event.error));
  return failed ? { ...state, interrupted: true } : state;
}

function framesOf({ frames, interrupted }: LiveState, refId: string): DataFrame[] {
  const [first = { fields: [], length: 0 }, ...rest] = frames.map((frame): DataFrame => ({ ...frame, refId }));
  const notices = [...(first.meta?.notices ?? [])];
  if (interrupted) notices.push({ severity: 'warning', text: INTERRUPTED });
  return [{ ...first, refId, meta: { ...first.meta, notices } }, ...rest];
}

function follow(channel: LiveChannelAddress, refId: string, frames: DataFrame[]): Observable<DataFrame[]> {
  const first: LiveState = { frames, interrupted: false };
  return getGrafanaLiveSrv()
    .getStream<DataFrameJSON>(channel)
    .pipe(
      // Null marks a channel that has failed or closed.
      endWith(null),
      catchError(() => of(null)),
      scan(nextState, first),
      startWith(first),
      map((state) => framesOf(state, refId)),
    );
}

/** Continues the first answer to a request with the updates of its live queries. Unsubscribing leaves the channels. */
export function followLive(
  uid: string,
  request: Request,
  live: PanelQuery[],
  first: DataQueryResponse,
): Observable<DataQueryResponse> {
  if (first.state === LoadingState.Error) return of(first);
  const firstFrames = first.data as DataFrame[];
  const answers = request.targets.map(({ refId }) => {
    const frames = firstFrames.filter((frame) => frame.refId === refId);
    const query = live.find((candidate) => candidate.refId === refId);
    return query ? follow(channelOf(uid, request, query), refId, frames) : of(frames);
  });
  return combineLatest(answers).pipe(
    map((frames) => ({ data: frames.flat(), key: request.requestId, state: LoadingState.Streaming })),
  );
}
