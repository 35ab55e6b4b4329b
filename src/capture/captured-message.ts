export interface CapturedMessage {
  /** Valid only during the call that hands it over. */
  bytes: Uint8Array;
  /** The sender's canonical address; null in an IPFIX file. */
  sender: string | null;
  /** Names the transport session. A UDP flow has the same name in every capture. */
  session: string;
  transport: 'udp' | 'stream' | 'file';
  /** When the packet was captured; NaN if unknown. */
  timeMs: number;
}

export interface MessageListener {
  onMessage(message: CapturedMessage): void;
  /** A TCP connection that carried export has closed. */
  onSessionEnd?(sender: string, session: string): void;
}
