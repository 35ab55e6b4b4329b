import type { Hono } from 'hono';
import { API_PREFIX, createApi, errorResponse } from '../../api/routes';
import { ERROR_STATUS, PathDelayError } from '../../model/errors';
import type { DelayService } from '../../model/service';
import { MIB } from '../../model/units';
import type { Instance } from '../instances/instance';
import { parseJsonField } from '../protocol/json-field';
import type { ResourceRequest, ResourceResponse } from '../protocol/messages';
import type { Backend } from './context';
import { asFailure } from './failure';

/** gRPC copies a message several times, so a large body is sent in chunks, as the Go SDK does on a flush. */
const CHUNK_BYTES = MIB;

const apis = new WeakMap<DelayService, Hono>();

/** Resources are the collector's HTTP API without its prefix, called in memory. */
async function askApi(
  service: DelayService,
  request: ResourceRequest,
  path: string,
  signal: AbortSignal,
): Promise<Response> {
  const api = apis.get(service) ?? createApi(service);
  apis.set(service, api);
  const search = /\?.*/s.exec(request.url)?.[0] ?? '';
  const url = `http://localhost${API_PREFIX}/${path.split('/').map(encodeURIComponent).join('/')}${search}`;
  const { method } = request;
  const body = method === 'POST' ? Buffer.from(request.body) : undefined;
  const headers = { 'content-type': 'application/json', 'content-length': String(body?.length ?? 0) };
  return api.fetch(new Request(url, { method, body, signal, headers }));
}

async function takeover({ instances }: Backend, instance: Instance, request: ResourceRequest): Promise<Response> {
  if (request.method === 'POST') {
    // Grafana lets anyone who may query a data source call its resources.
    if (request.pluginContext?.user?.role !== 'Admin') {
      throw new PathDelayError('forbidden', 'Only an Admin of the organisation can take over a collector.');
    }
    const { uid } = parseJsonField(request.body, 'The body', 'invalid_request');
    if (typeof uid !== 'string') {
      throw new PathDelayError('invalid_request', 'Name the data source to take over from, like {"uid": "old"}.');
    }
    await instances.takeOver(instance, uid);
  }
  const candidates = await instances.takeoverCandidates(instance);
  return Response.json({ candidates: candidates.map(({ uid, name }) => ({ uid, name })) });
}

async function respond(backend: Backend, request: ResourceRequest, signal: AbortSignal): Promise<Response> {
  try {
    if (request.method !== 'GET' && request.method !== 'POST') {
      throw new PathDelayError('method_not_allowed', 'Resources take GET and POST only.');
    }
    const instance = await backend.instances.of(request);
    const { service } = instance;
    const path = request.path.replace(/^\//, '');
    return await (path === 'takeover' ? takeover(backend, instance, request) : askApi(service, request, path, signal));
  } catch (error) {
    return errorResponse(asFailure(error, backend.log));
  }
}

export async function* callResource(
  backend: Backend,
  request: ResourceRequest,
  signal: AbortSignal,
): AsyncGenerator<ResourceResponse> {
  const response = await respond(backend, request, signal);
  // Grafana's frontend takes a 401 to mean that the user is logged out. Here it means that a remote collector refused
  // the token.
  const code = response.status === ERROR_STATUS.unauthorized ? ERROR_STATUS.unreachable : response.status;
  const body = new Uint8Array(await response.arrayBuffer());
  yield { code, headers: { 'Content-Type': { values: ['application/json'] } }, body: body.subarray(0, CHUNK_BYTES) };
  for (let at = CHUNK_BYTES; at < body.length; at += CHUNK_BYTES) yield { body: body.subarray(at, at + CHUNK_BYTES) };
}
