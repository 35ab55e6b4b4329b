import { Hono, type Context, type MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { decodeText } from '../model/decode-text';
import { ERROR_STATUS, messageOf, PathDelayError, quote } from '../model/errors';
import type { QueryInput, ValuesInput } from '../model/query';
import type { DelayService } from '../model/service';
import { unknownNameMessage } from '../model/suggest';
import { formatDuration, MIB, MINUTE_MS } from '../model/units';
import { answerJson, plainJson } from './answer-json';

export const API_PREFIX = '/api/v1';
export const MAX_BODY_BYTES = 4 * MIB;
export const QUERY_TIMEOUT_MS = MINUTE_MS;

const NUMBER_PARAMETERS = ['from', 'to', 'limit'];
const VALUES_PARAMETERS = ['search', 'filters', ...NUMBER_PARAMETERS];

export function errorResponse(error: unknown, headers: Record<string, string> = {}): Response {
  const { code, message } =
    error instanceof PathDelayError
      ? error
      : new PathDelayError('internal', `The collector failed: ${messageOf(error)}. This is a bug; please report it.`);
  return new Response(JSON.stringify({ error: { code, message } }), {
    status: ERROR_STATUS[code],
    headers: { 'content-type': 'application/json', ...headers },
  });
}

/** A handler that refuses the other methods of a known path. */
export function onlyAllow(methods: string): (context: Context) => Response {
  return ({ req }) => {
    const error = new PathDelayError('method_not_allowed', `This route takes ${methods}, not ${req.method}.`);
    return errorResponse(error, { allow: methods });
  };
}

export function notFound({ req }: Context): Response {
  const routes = ['query', 'dimensions', 'dimensions/NAME/values', 'status'].map((name) => `${API_PREFIX}/${name}`);
  return errorResponse(new PathDelayError('not_found', `No route ${quote(req.path)}. Use ${routes.join(', ')}.`));
}

const TOO_LARGE = `The request body is larger than ${MAX_BODY_BYTES / MIB} MiB. Use prefixes or patterns in place of long lists.`;
const limitAnyBody = bodyLimit({
  maxSize: MAX_BODY_BYTES,
  onError: () => errorResponse(new PathDelayError('request_too_large', TOO_LARGE)),
});

/**
 * Hono's check turns the body into a web stream, which is slower than many queries. So it is skipped when
 * Content-Length is within the limit.
 */
const limitBody: MiddlewareHandler = (context, next) => {
  const { req } = context;
  const fits = req.header('transfer-encoding') === undefined && Number(req.header('content-length')) <= MAX_BODY_BYTES;
  return fits ? next() : limitAnyBody(context, next);
};

function parseJson(text: string, source: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new PathDelayError('invalid_request', `${source} is not JSON: ${messageOf(error)}.`);
  }
}

/** Ignores the content type, because `curl -d` labels every body as a form. */
async function jsonBody({ req }: Context): Promise<object> {
  const text = decodeText(new Uint8Array(await req.arrayBuffer()), 'The request body', 'invalid_request');
  const body = text.trim() === '' ? undefined : parseJson(text, 'The request body');
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body;
  throw new PathDelayError('invalid_request', 'The request body must be a JSON object; {} takes every default.');
}

function valuesParameters({ req }: Context): object {
  const given = Object.entries(req.query()).filter(([, text]) => text !== '');
  return Object.fromEntries(
    given.map(([name, text]) => {
      if (!VALUES_PARAMETERS.includes(name)) {
        throw new PathDelayError('invalid_request', unknownNameMessage('parameter', name, VALUES_PARAMETERS));
      }
      if (name === 'filters') return [name, parseJson(text, 'The parameter "filters"')];
      return [name, NUMBER_PARAMETERS.includes(name) && Number.isFinite(Number(text)) ? Number(text) : text];
    }),
  );
}

/** Runs `ask` until it answers, the client leaves, or the time is up. */
async function answer<Value extends object>(
  context: Context,
  ask: (signal: AbortSignal) => Promise<Value>,
  toJson: (value: Value) => Buffer<ArrayBuffer> = plainJson,
): Promise<Response> {
  const controller = new AbortController();
  const client = context.req.raw.signal;
  const cancel = (): void => controller.abort(new PathDelayError('cancelled', 'The client left before the answer.'));
  const timer = setTimeout(() => {
    const message = `The query took longer than ${formatDuration(QUERY_TIMEOUT_MS)}. Shorten its range, or add filters.`;
    controller.abort(new PathDelayError('query_too_large', message));
  }, QUERY_TIMEOUT_MS);
  if (client.aborted) cancel();
  client.addEventListener('abort', cancel);
  try {
    return new Response(toJson(await ask(controller.signal)), { headers: { 'content-type': 'application/json' } });
  } catch (error) {
    return errorResponse(controller.signal.aborted ? controller.signal.reason : error);
  } finally {
    clearTimeout(timer);
    client.removeEventListener('abort', cancel);
  }
}

/** The routes under /api/v1. The caller is responsible for authentication. */
export function createApi(service: DelayService): Hono {
  const app = new Hono();
  const values = (context: Context, given: object): Promise<Response> =>
    answer(context, (signal) =>
      service.values({ ...given, dimension: context.req.param('name') } as ValuesInput, signal),
    );

  app
    .post(`${API_PREFIX}/query`, limitBody, async (context) => {
      const input: QueryInput = await jsonBody(context);
      return answer(context, (signal) => service.query(input, signal), answerJson);
    })
    .all(onlyAllow('POST'));
  app
    .get(`${API_PREFIX}/dimensions`, (context) => answer(context, (signal) => service.dimensions(signal)))
    .all(onlyAllow('GET'));
  app
    .get(`${API_PREFIX}/dimensions/:name/values`, (context) => values(context, valuesParameters(context)))
    .post(limitBody, async (context) => values(context, await jsonBody(context)))
    .all(onlyAllow('GET, POST'));
  app
    .get(`${API_PREFIX}/status`, (context) => answer(context, (signal) => service.status(signal)))
    .all(onlyAllow('GET'));
  app.notFound(notFound);
  app.onError((error) => errorResponse(error));
  return app;
}
