import { Server } from '@grpc/grpc-js';
import { MIB } from '../model/units';
import type { Backend } from './handlers/context';
import { checkHealth } from './handlers/health';
import { LiveStreams } from './handlers/live-streams';
import { collectMetrics } from './handlers/metrics';
import { queryChunks, queryData } from './handlers/queries';
import { callResource } from './handlers/resources';
import { streaming, unary } from './protocol/calls';
import controllerProto from './protocol/controller.proto';
import livenessProto from './protocol/liveness.proto';
import pluginProto from './protocol/plugin.proto';
import { loadServices } from './protocol/services';

/** The same limit as plugins written in Go have. */
const MAX_REQUEST_BYTES = 16 * MIB;

export function createServer(backend: Backend, onShutdown: () => void): Server {
  const services = loadServices([pluginProto, controllerProto, livenessProto]);
  const server = new Server({ 'grpc.max_receive_message_length': MAX_REQUEST_BYTES });
  const live = new LiveStreams(backend);

  server.addService(services['pluginv2.Data'], {
    QueryData: unary(queryData.bind(null, backend)),
    QueryChunkedData: streaming(queryChunks.bind(null, backend)),
  });
  server.addService(services['pluginv2.Resource'], { CallResource: streaming(callResource.bind(null, backend)) });
  server.addService(services['pluginv2.Diagnostics'], {
    CheckHealth: unary(checkHealth.bind(null, backend)),
    CollectMetrics: unary(() => collectMetrics(backend, live.count)),
  });
  server.addService(services['pluginv2.Stream'], {
    SubscribeStream: unary(live.subscribe.bind(live)),
    RunStream: streaming(live.run.bind(live)),
    PublishStream: unary(() => ({ status: 'PERMISSION_DENIED' })),
  });
  server.addService(services['grpc.health.v1.Health'], { Check: unary(() => ({ status: 'SERVING' })) });
  server.addService(services['plugin.GRPCController'], {
    Shutdown: unary(() => {
      // Grafana waits for this answer without a deadline, so it goes out first.
      setImmediate(onShutdown);
      return {};
    }),
  });
  return server;
}
