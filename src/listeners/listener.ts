import { formatHostPort, type HostPort } from '../model/address';
import type { Logger } from '../model/logger';
import type { ListenerStatus, Problem, Transport } from '../model/status';
import { explainBindFailure, type BindFailure } from './binding';

export interface OpenSocket {
  address: HostPort;
  figures(): Pick<ListenerStatus, 'receiveBufferBytes' | 'socketDrops' | 'connections'>;
  close(): Promise<void>;
}

/** Keeps one socket open: a failure to bind is remembered, and tried again at the next `ensureOpen`. */
export class Listener {
  private socket: OpenSocket | undefined;
  private failure: BindFailure = { cause: 'it is not started', mend: 'Wait a moment.' };

  constructor(
    readonly transport: Transport,
    private readonly address: HostPort,
    private readonly open: (address: HostPort) => Promise<OpenSocket>,
    private readonly log: Logger,
  ) {}

  get isOpen(): boolean {
    return this.socket !== undefined;
  }

  async ensureOpen(): Promise<void> {
    if (this.socket) return;
    try {
      this.socket = await this.open(this.address);
      this.log('info', 'Listening', { transport: this.transport, address: formatHostPort(this.socket.address) });
    } catch (error) {
      const failure = explainBindFailure(error, this.transport);
      if (failure.cause !== this.failure.cause) {
        this.log('error', 'Cannot listen', { [this.transport]: formatHostPort(this.address), cause: failure.cause });
      }
      this.failure = failure;
    }
  }

  async close(): Promise<void> {
    const { socket } = this;
    this.socket = undefined;
    this.failure = { cause: 'it is stopped', mend: 'Start the collector.' };
    await socket?.close();
  }

  status(): ListenerStatus {
    return {
      transport: this.transport,
      address: formatHostPort(this.socket?.address ?? this.address),
      listening: this.isOpen,
      error: this.isOpen ? null : this.failure.cause,
      ...this.socket?.figures(),
    };
  }

  problem(): Problem | undefined {
    if (this.isOpen) return undefined;
    const { cause, mend } = this.failure;
    const message = `Cannot listen on ${this.transport.toUpperCase()} ${formatHostPort(this.address)}: ${cause}.`;
    return { code: 'listenerDown', severity: 'error', message, mend };
  }
}
