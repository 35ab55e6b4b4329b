import { status, type handleServerStreamingCall, type handleUnaryCall, type StatusObject } from '@grpc/grpc-js';
import { once, type EventEmitter } from 'node:events';
import { messageOf, PathDelayError } from '../../model/errors';

// Adapts async functions to grpc-js. The signal fires when Grafana gives up on the call.

function cancellationOf(call: EventEmitter): AbortSignal {
  const controller = new AbortController();
  call.once('cancelled', () => controller.abort());
  return controller.signal;
}

function grpcError(error: unknown): Partial<StatusObject> {
  return {
    code: error instanceof PathDelayError ? status.FAILED_PRECONDITION : status.INTERNAL,
    details: messageOf(error),
  };
}

export function unary<Request, Response>(
  handle: (request: Request, signal: AbortSignal) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return (call, reply) => {
    const answer = async (): Promise<Response> => handle(call.request, cancellationOf(call));
    answer().then(
      (response) => reply(null, response),
      (error) => reply(grpcError(error)),
    );
  };
}

/** The next message is not asked for until Grafana has room for it. */
export function streaming<Request, Response>(
  handle: (request: Request, signal: AbortSignal) => AsyncIterable<Response>,
): handleServerStreamingCall<Request, Response> {
  return (call) => {
    const signal = cancellationOf(call);
    const relay = async (): Promise<void> => {
      for await (const message of handle(call.request, signal)) {
        if (!call.write(message)) await once(call, 'drain', { signal });
      }
    };
    relay().then(
      () => call.end(),
      (error) => signal.aborted || call.emit('error', grpcError(error)),
    );
  };
}
