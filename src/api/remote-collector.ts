import { z } from 'zod';
import { checkCertificate } from '../listeners/certificates';
import type { Answer } from '../model/answer';
import { ERROR_STATUS, errorCode, messageOf, PathDelayError, quote, type ErrorCode } from '../model/errors';
import { parseQuery, type QueryInput, type ValuesInput } from '../model/query';
import { isOverTime } from '../model/query-kinds';
import type { DimensionsResult, ValuesResult } from '../model/result';
import type { DelayService } from '../model/service';
import type { Status } from '../model/status';
import { MIB, SECOND_MS } from '../model/units';
import { callHttp, type HttpReply } from './http-client';
import { checkToken } from './http-guard';
import { API_PREFIX, QUERY_TIMEOUT_MS } from './routes';

const MAX_REPLY_BYTES = 128 * MIB;
const STATUS_TIMEOUT_MS = 10 * SECOND_MS;
/** A little longer than the collector's own timeout, whose error message is more helpful. */
const REMOTE_QUERY_TIMEOUT_MS = QUERY_TIMEOUT_MS + 5 * SECOND_MS;
const GATEWAY_FAILURES = [502, 503, 504];
const URL_ADVICE = "Use the address of the collector's HTTP API, like http://127.0.0.1:9951.";

// These check just enough of each answer to distinguish a collector from any other server.
const list = z.custom<unknown[]>(Array.isArray);
const ROWS_SHAPE = z.object({ rows: list, notices: list });
const SERIES_SHAPE = z.object({ series: list, notices: list });
const DIMENSIONS_SHAPE = z.object({ dimensions: list });
const VALUES_SHAPE = z.object({ values: list, notices: list });
const STATUS_SHAPE = z.object({ records: z.number(), listeners: list, exporters: list, problems: list });
const ERROR_SHAPE = z.object({
  error: z.object({ code: z.enum(Object.keys(ERROR_STATUS) as ErrorCode[]), message: z.string() }),
});

export interface RemoteOptions {
  url: string;
  token?: string;
  /** PEM text of the authority to trust for HTTPS, in place of the system's. */
  ca?: string;
  timeoutMs?: number;
  maxReplyBytes?: number;
}

/** The URL without a final slash. A path is kept, for a collector behind a reverse proxy. */
function baseOf(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password) {
    throw new PathDelayError(
      'wrong_url',
      'Wrong URL: it holds a user name or password. Remove them, and give a token.',
    );
  }
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    const fault = text.trim() === '' ? 'none is set' : `${quote(text)} is not an http:// or https:// address`;
    throw new PathDelayError('wrong_url', `Wrong URL: ${fault}. ${URL_ADVICE}`);
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}

function connectionError(error: unknown, base: string): PathDelayError {
  if (error instanceof PathDelayError) return error;
  const code = errorCode(error);
  if (code === 'EPROTO' || code.includes('WRONG_VERSION_NUMBER')) {
    return new PathDelayError('wrong_url', `Wrong URL: ${base} does not speak HTTPS. Try http://.`);
  }
  if (code.startsWith('HPE_')) {
    return new PathDelayError('wrong_url', `Wrong URL: ${base} does not speak HTTP. ${URL_ADVICE}`);
  }
  let advice = 'Check that "pathdelay collect" runs there, and that its HTTP port is open to this machine.';
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    advice =
      "Give the authority that signed the collector's certificate, and use a host name that the certificate holds.";
  } else if (code === 'ECONNRESET' && base.startsWith('http:')) {
    advice = 'If the collector serves HTTPS, use https://. Its IPFIX port is not its HTTP port.';
  }
  const message = `The collector at ${base} is unreachable: ${messageOf(error) || code}. ${advice}`;
  return new PathDelayError('unreachable', message, { cause: error });
}

function replyError({ status, location }: HttpReply, body: unknown, base: string, hasToken: boolean): PathDelayError {
  const own = ERROR_SHAPE.safeParse(body).data?.error;
  if (status === 401 || (status === 403 && !own)) {
    const fault = hasToken ? 'refused the token' : 'needs a token';
    return new PathDelayError('unauthorized', `Unauthorised: ${base} ${fault}. Give the one that it was started with.`);
  }
  if (own && own.code !== 'not_found') return new PathDelayError(own.code, own.message);
  if (GATEWAY_FAILURES.includes(status)) {
    const message = `The collector at ${base} is unreachable: a proxy answered ${status}. Check that it runs behind it.`;
    return new PathDelayError('unreachable', message);
  }
  if (location !== undefined) {
    return new PathDelayError('wrong_url', `Wrong URL: ${base} redirects to ${quote(location)}. ${URL_ADVICE}`);
  }
  return new PathDelayError(
    'wrong_url',
    `Wrong URL: ${base} answers (HTTP ${status}), but not as a collector. ${URL_ADVICE}`,
  );
}

function parseOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A client of another collector's HTTP API. Invalid options make its calls fail, not its constructor. */
export class RemoteCollector implements DelayService {
  constructor(private readonly options: RemoteOptions) {}

  async query(input: QueryInput, signal?: AbortSignal): Promise<Answer> {
    const { kind, view } = parseQuery({ kind: input.kind, view: input.view });
    const result = await this.call<object>(
      'query',
      isOverTime({ kind, view }) ? SERIES_SHAPE : ROWS_SHAPE,
      signal,
      input,
    );
    return { ...result, kind, ...(view && { view }) } as Answer;
  }

  dimensions(signal?: AbortSignal): Promise<DimensionsResult> {
    return this.call('dimensions', DIMENSIONS_SHAPE, signal);
  }

  async values({ dimension, ...input }: ValuesInput, signal?: AbortSignal): Promise<ValuesResult> {
    // A dimension's name always has a word character. This also keeps ".." from reaching another route.
    if (!/\w/.test(dimension)) throw new PathDelayError('invalid_query', `Unknown dimension ${quote(dimension)}.`);
    return this.call(`dimensions/${encodeURIComponent(dimension)}/values`, VALUES_SHAPE, signal, input);
  }

  status(signal?: AbortSignal): Promise<Status> {
    return this.call('status', STATUS_SHAPE, signal);
  }

  private async call<Reply>(route: string, shape: z.ZodType, signal?: AbortSignal, input?: object): Promise<Reply> {
    const base = baseOf(this.options.url);
    const token = this.options.token?.trim();
    const ca = this.options.ca || undefined;
    if (token) checkToken(token);
    if (ca) checkCertificate('The authority for HTTPS', ca);

    const reply = await callHttp({
      url: new URL(`${base}${API_PREFIX}/${route}`),
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: input === undefined ? undefined : JSON.stringify(input),
      ca,
      timeoutMs: this.options.timeoutMs ?? (input === undefined ? STATUS_TIMEOUT_MS : REMOTE_QUERY_TIMEOUT_MS),
      maxReplyBytes: this.options.maxReplyBytes ?? MAX_REPLY_BYTES,
      signal,
    }).catch((error) => Promise.reject(connectionError(error, base)));

    const body = parseOrUndefined(reply.text);
    if (reply.status === 200 && shape.safeParse(body).success) return body as Reply;
    throw replyError(reply, body, base, Boolean(token));
  }
}
