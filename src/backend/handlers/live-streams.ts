import { setTimeout as sleep } from 'node:timers/promises';
import { PathDelayError } from '../../model/errors';
import { parseQuery, type QueryInput } from '../../model/query';
import { isOverTime } from '../../model/query-kinds';
import { MIB, SECOND_MS } from '../../model/units';
import { encodeJson } from '../frames/json';
import { liveFrame, notLive, presentationOf } from '../frames/result-frames';
import { wideSeriesFrame } from '../frames/series-frames';
import { parseJsonField } from '../protocol/json-field';
import type { StreamPacket, StreamRequest, StreamVerdict } from '../protocol/messages';
import type { Backend } from './context';
import { asFailure } from './failure';

const MAX_STREAMS_PER_ORGANISATION = 200;
/** Grafana closes a viewer's connection, with all its channels, once more than 4 MiB wait for it. */
const MAX_PACKET_BYTES = 3 * MIB;
const PATH = /^series\/[\w=.-]+$/;
const PERIOD_MS = 2 * SECOND_MS;
/** After each run a query pauses this many times as long as it ran, so that it cannot keep the collector busy. */
const PAUSE_FACTOR = 4;

const channelOf = ({ pluginContext, path }: StreamRequest): string =>
  `${pluginContext?.orgId}/${pluginContext?.dataSourceInstanceSettings?.uid}/${path}`;

/**
 * Series queries over Grafana Live. Late records change past buckets, so each packet is the whole window. Grafana
 * runs one stream per channel, and cancels it when the last viewer leaves.
 */
export class LiveStreams {
  private readonly running = new Set<StreamRequest>();

  constructor(private readonly backend: Backend) {}

  get count(): number {
    return this.running.size;
  }

  /** A viewer who joins gets a first frame at once. */
  async subscribe(request: StreamRequest, signal: AbortSignal): Promise<StreamVerdict> {
    if (!PATH.test(request.path)) return { status: 'NOT_FOUND' };
    // All viewers of a channel get the first viewer's query, so refuse a viewer who asks for a different one.
    const channel = channelOf(request);
    const other = [...this.running].find((stream) => channelOf(stream) === channel);
    if (other && Buffer.compare(other.data, request.data) !== 0) return { status: 'PERMISSION_DENIED' };
    return { status: 'OK', data: await this.packet(request, signal) };
  }

  async *run(request: StreamRequest, signal: AbortSignal): AsyncGenerator<StreamPacket> {
    if (!PATH.test(request.path)) throw new PathDelayError('not_found', 'A live path is like series/NAME.');
    const orgId = request.pluginContext?.orgId;
    const peers = [...this.running].filter(({ pluginContext }) => pluginContext?.orgId === orgId);
    if (peers.length >= MAX_STREAMS_PER_ORGANISATION) {
      const message = `An organisation can run ${MAX_STREAMS_PER_ORGANISATION} live queries at once. Close some panels.`;
      yield { data: failurePacket(message) };
      throw new PathDelayError('busy', message);
    }
    this.running.add(request);
    try {
      for (;;) {
        const started = performance.now();
        const data = await this.packet(request, signal);
        const pauseMs = Math.max(PERIOD_MS, PAUSE_FACTOR * (performance.now() - started));
        yield { data };
        await sleep(pauseMs, undefined, { signal });
      }
    } finally {
      this.running.delete(request);
    }
  }

  /** A failure travels as a notice: Grafana would only log a failed stream, and leave stale data on the panel. */
  private async packet(request: StreamRequest, signal: AbortSignal): Promise<Uint8Array> {
    try {
      const { query, windowMs } = parseJsonField(request.data, 'The live request', 'invalid_query');
      if (typeof query !== 'object' || query === null || typeof windowMs !== 'number' || windowMs <= 0) {
        throw new PathDelayError('invalid_query', 'A live request is like {"query": {}, "windowMs": 300000}.');
      }
      const presentation = presentationOf({ ...query });
      const { kind, view }: QueryInput = query;
      if (!isOverTime(parseQuery({ kind, view }))) throw notLive();
      const { service } = await this.backend.instances.of(request);
      const to = Date.now();
      const result = await service.query({ ...query, from: Math.max(0, to - windowMs), to }, signal);
      const packet = encodeJson(liveFrame(result, presentation));
      if (packet.length <= MAX_PACKET_BYTES) return packet;
      const message = `A live update holds at most ${MAX_PACKET_BYTES / MIB} MiB. Lower its limit, or shorten the range.`;
      throw new PathDelayError('query_too_large', message);
    } catch (error) {
      return failurePacket(asFailure(error, this.backend.log).message);
    }
  }
}

function failurePacket(text: string): Uint8Array {
  return encodeJson(wideSeriesFrame({ series: [], stepMs: PERIOD_MS, notices: [{ severity: 'error', text }] }));
}
