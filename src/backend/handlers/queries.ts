import { setImmediate as yieldToSockets } from 'node:timers/promises';
import { ERROR_STATUS, PathDelayError } from '../../model/errors';
import { encodeArrow } from '../frames/arrow';
import { encodeJson } from '../frames/json';
import { presentationOf, resultFrames } from '../frames/result-frames';
import { parseJsonField } from '../protocol/json-field';
import type { DataQuery, FrameFormat, Outcome, QueryChunk, QueryRequest, QueryResponse } from '../protocol/messages';
import type { Backend } from './context';
import { asFailure } from './failure';

const MAX_QUERIES_PER_REQUEST = 200;
const FRAMES_BETWEEN_YIELDS = 32;

type QueryOutcome = Outcome & { frames: Uint8Array[] };

/** Grafana's range, interval and maxDataPoints replace those in the saved model. It sends zero for unknown ones. */
function rangeOf({ timeRange, intervalMS, maxDataPoints }: DataQuery): object {
  const hasRange = timeRange !== null && timeRange.toEpochMS > 0;
  return {
    from: hasRange ? Math.max(0, timeRange.fromEpochMS) : undefined,
    to: hasRange ? timeRange.toEpochMS : undefined,
    intervalMs: intervalMS || undefined,
    maxDataPoints: maxDataPoints || undefined,
  };
}

/** Never rejects: a failed call would fail the request's other queries too. */
async function answer(
  { instances, log }: Backend,
  request: QueryRequest,
  query: DataQuery,
  format: FrameFormat,
  signal: AbortSignal,
): Promise<QueryOutcome> {
  try {
    signal.throwIfAborted();
    if (request.queries.length > MAX_QUERIES_PER_REQUEST) {
      const message = `A request holds at most ${MAX_QUERIES_PER_REQUEST} queries. Spread them over several panels.`;
      throw new PathDelayError('request_too_large', message);
    }
    const { service } = await instances.of(request);
    const model = parseJsonField(query.json, 'The query', 'invalid_query');
    const presentation = presentationOf(model, request.headers.FromAlert === 'true');
    const result = await service.query({ ...model, ...rangeOf(query), strict: presentation.forAlert }, signal);

    const encode = format === 'JSON' ? encodeJson : encodeArrow;
    const frames: Uint8Array[] = [];
    for (const frame of resultFrames(result, presentation)) {
      if (frames.push(encode(frame, query.refId)) % FRAMES_BETWEEN_YIELDS === 0) {
        await yieldToSockets(undefined, { signal });
      }
    }
    return { status: 200, frames };
  } catch (error) {
    const { code, message } = asFailure(error, log);
    const errorSource = code === 'internal' ? 'plugin' : 'downstream';
    return { status: ERROR_STATUS[code], error: message, errorSource, frames: [] };
  }
}

/** Always Arrow, whatever was asked for: every Grafana reads that. */
export async function queryData(backend: Backend, request: QueryRequest, signal: AbortSignal): Promise<QueryResponse> {
  const answers: [string, QueryOutcome][] = [];
  for (const query of request.queries) {
    answers.push([query.refId, await answer(backend, request, query, 'ARROW', signal)]);
  }
  return { responses: Object.fromEntries(answers) };
}

export async function* queryChunks(
  backend: Backend,
  request: QueryRequest,
  signal: AbortSignal,
): AsyncGenerator<QueryChunk> {
  const { format } = request;
  for (const query of request.queries) {
    const { frames, ...outcome } = await answer(backend, request, query, format, signal);
    const chunk = { ...outcome, refId: query.refId, format };
    if (outcome.error) yield chunk;
    for (const [index, frame] of frames.entries()) yield { ...chunk, frameId: String(index), frame };
  }
}
