import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { MIN_TLS_VERSION } from '../listeners/certificates';
import { PathDelayError } from '../model/errors';
import { formatDuration, MIB, SECOND_MS } from '../model/units';

/** Fails early when a firewall drops the packets, instead of waiting for the whole query timeout. */
const CONNECT_TIMEOUT_MS = 10 * SECOND_MS;

export interface HttpCall {
  url: URL;
  headers: Record<string, string>;
  /** With a body the call is a POST. */
  body?: string;
  ca?: string;
  timeoutMs: number;
  maxReplyBytes: number;
  signal?: AbortSignal;
}

export interface HttpReply {
  status: number;
  location: string | undefined;
  text: string;
}

/** One request on a connection of its own. It follows no redirect, which could carry the token to another host. */
export function callHttp({ url, headers, body, ca, timeoutMs, maxReplyBytes, signal }: HttpCall): Promise<HttpReply> {
  let finish = (): void => {};
  return new Promise<HttpReply>((resolve, reject) => {
    const cancel = (): void => reject(new PathDelayError('cancelled', 'The request was cancelled.'));
    if (signal?.aborted) return cancel();

    const options = { method: body === undefined ? 'GET' : 'POST', headers, agent: false };
    const request =
      url.protocol === 'https:'
        ? httpsRequest(url, { ...options, ca, minVersion: MIN_TLS_VERSION })
        : httpRequest(url, options);
    const timer = setTimeout(() => reject(new Error(`no answer within ${formatDuration(timeoutMs)}`)), timeoutMs);
    const connectTimer = setTimeout(() => {
      if (request.socket?.connecting) reject(new Error(`no connection within ${formatDuration(CONNECT_TIMEOUT_MS)}`));
    }, CONNECT_TIMEOUT_MS);
    signal?.addEventListener('abort', cancel);
    finish = () => {
      clearTimeout(timer);
      clearTimeout(connectTimer);
      signal?.removeEventListener('abort', cancel);
      request.destroy();
    };

    request.on('error', reject);
    request.on('response', (response) => {
      const chunks: Buffer[] = [];
      let bytes = 0;
      response.on('error', reject);
      response.on('data', (chunk: Buffer) => {
        bytes += chunk.length;
        if (bytes <= maxReplyBytes) return void chunks.push(chunk);
        const message = `The answer is larger than ${maxReplyBytes / MIB} MiB. Lower the limit, or use a longer step.`;
        reject(new PathDelayError('query_too_large', message));
      });
      response.on('end', () => {
        const { statusCode: status = 0, headers: replyHeaders } = response;
        resolve({ status, location: replyHeaders.location, text: Buffer.concat(chunks).toString() });
      });
    });
    request.end(body);
  }).finally(() => finish());
}
