// Starts the compiled backend as Grafana does, and calls it through grpc-js. Needs nothing but Node.
import { Client, credentials, status } from '@grpc/grpc-js';
import { tableFromIPC, Type } from '@uwdata/flechette';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { loadServices } from '../../src/backend/protocol/services';
import { ROOT } from './files';
import { PluginClient, type Call, type DataSourceOptions, type JsonFrame } from './plugin-client';
import { runScript } from './scripts';

export interface BackendOptions extends DataSourceOptions {
  /** Added to an otherwise empty environment. */
  env?: Record<string, string>;
  executable?: string;
  cwd?: string;
}

export const COOKIE = { grafana_plugin_type: 'datasource' };

let built: string | undefined;

/** Compiles on first use, if the source has changed. */
export function backendPath() {
  return (built ??= runScript('build-backend.ts').trim());
}

const protoText = (name) => readFileSync(join(ROOT, `src/backend/protocol/${name}.proto`), 'utf8');
const services = loadServices(['plugin', 'controller'].map(protoText));
const METHODS = Object.assign(
  {},
  ...['Data', 'Resource', 'Diagnostics', 'Stream'].map((name) => services[`pluginv2.${name}`]),
  services['plugin.GRPCController'],
);

export function decodeArrowFrame(bytes: Uint8Array): JsonFrame {
  // A copy, since Arrow needs an alignment that a slice of a gRPC message lacks.
  const { schema, children } = tableFromIPC(new Uint8Array(bytes));
  const json = (metadata, key) => (metadata?.has(key) ? JSON.parse(metadata.get(key)) : undefined);
  const fields = schema.fields.map(({ name, type, metadata }) => ({
    name,
    type: { [Type.Timestamp]: 'time', [Type.Utf8]: 'string', [Type.Float]: 'number' }[type.typeId],
    labels: json(metadata, 'labels'),
    config: json(metadata, 'config'),
  }));
  return {
    schema: {
      name: schema.metadata.get('name') || undefined,
      refId: schema.metadata.get('refId'),
      meta: json(schema.metadata, 'meta'),
      fields,
    },
    data: { values: children.map((column) => [...column]) },
  };
}

const decodeJsonFrame = (bytes) => JSON.parse(bytes.toString());

/** Gives replies the form that they have after the Go host. */
const READERS = {
  QueryData: ({ responses }) => ({
    results: Object.fromEntries(
      Object.entries(responses).map(([refId, { status, error, frames }]) => [
        refId,
        { status, ...(error && { error }), frames: frames.map(decodeArrowFrame) },
      ]),
    ),
  }),
  QueryChunkedData: (chunk) => ({
    ...chunk,
    frame:
      chunk.frame.length === 0 ? null : (chunk.format === 'JSON' ? decodeJsonFrame : decodeArrowFrame)(chunk.frame),
  }),
  RunStream: ({ data }) => decodeJsonFrame(data),
};

function callerOf(client: Client): Call {
  return (method, request, onReply, signal) =>
    new Promise((resolve, reject) => {
      const { path, requestSerialize, responseDeserialize, responseStream } = METHODS[method];
      const deliver = (reply) => onReply(READERS[method]?.(reply) ?? reply);
      const finish = (error?) => (error && error.code !== status.CANCELLED ? reject(error) : resolve());
      const call = responseStream
        ? client
            .makeServerStreamRequest(path, requestSerialize, responseDeserialize, request)
            .on('data', deliver)
            .on('end', finish)
            .on('error', finish)
        : client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, (error, reply) => {
            if (reply) deliver(reply);
            finish(error);
          });
      signal?.addEventListener('abort', () => call.cancel());
    });
}

/** The client is for the data source in `options`; `with` gives one for another. `stop` gives the exit code. */
export async function startBackend({ env, executable = backendPath(), cwd, ...dataSource }: BackendOptions = {}) {
  const child = spawn(executable, [], { env: { ...COOKIE, ...env }, cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'close').then(([code]) => code as number | null);
  const logLines: string[] = [];
  createInterface(child.stderr).on('line', (line) => logLines.push(line));
  const [handshake] = await Promise.race([once(createInterface(child.stdout), 'line'), exited.then(() => [])]);
  if (!handshake) throw new Error(`The backend did not start:\n${logLines.join('\n')}`);

  const [, , network, address] = handshake.split('|');
  const client = new Client(network === 'unix' ? `unix:${address}` : address, credentials.createInsecure(), {
    'grpc.max_receive_message_length': -1,
    'grpc.enable_http_proxy': 0,
  });
  const call = callerOf(client);
  async function stop() {
    if (child.exitCode === null && child.signalCode === null) await call('Shutdown', {}, () => {});
    client.close();
    return exited;
  }
  return Object.assign(new PluginClient(call, dataSource), { child, handshake, logLines, exited, stop });
}

export type RunningBackend = Awaited<ReturnType<typeof startBackend>>;
