import { readUint16 } from './bytes';
import { otherProtocolName } from './versions';
import { IPFIX, IPFIX_HEADER_LENGTH } from './wire';

/** The version and the length: all of a header that framing needs. */
const PREAMBLE_LENGTH = 4;
const TLS_HANDSHAKE = 0x1603;
const NOTHING = new Uint8Array(0);

/** Cuts a byte stream into IPFIX messages, however its chunks split or join them. Keeps at most one message. */
export class StreamFramer {
  private readonly preamble = new Uint8Array(PREAMBLE_LENGTH);
  /** The message that the last chunk left unfinished, once its length is known. */
  private partial = NOTHING;
  private filled = 0;
  private failure: string | undefined;

  /** Octets of an unfinished message. */
  get pendingBytes(): number {
    return this.filled;
  }

  /** A message's bytes are valid only during `onMessage`. Returns the reason if the stream cannot be framed. */
  push(chunk: Uint8Array, onMessage: (bytes: Uint8Array) => void): string | undefined {
    let at = 0;
    while (at < chunk.length && this.failure === undefined) {
      if (this.filled === 0 && chunk.length - at >= PREAMBLE_LENGTH) {
        this.failure = framingFault(chunk, at);
        if (this.failure !== undefined) break;
        const end = at + readUint16(chunk, at + 2);
        if (end <= chunk.length) {
          onMessage(chunk.subarray(at, end));
          at = end;
          continue;
        }
      }
      at = this.gather(chunk, at, onMessage);
    }
    return this.failure;
  }

  private gather(chunk: Uint8Array, at: number, onMessage: (bytes: Uint8Array) => void): number {
    const target = this.filled < PREAMBLE_LENGTH ? this.preamble : this.partial;
    const piece = chunk.subarray(at, at + target.length - this.filled);
    target.set(piece, this.filled);
    this.filled += piece.length;
    if (this.filled === target.length) {
      if (target === this.preamble) this.beginPartial();
      else {
        this.partial = NOTHING;
        this.filled = 0;
        onMessage(target);
      }
    }
    return at + piece.length;
  }

  private beginPartial(): void {
    this.failure = framingFault(this.preamble, 0);
    if (this.failure !== undefined) return;
    this.partial = new Uint8Array(readUint16(this.preamble, 2));
    this.partial.set(this.preamble);
  }
}

function framingFault(bytes: Uint8Array, at: number): string | undefined {
  const version = readUint16(bytes, at);
  if (version === TLS_HANDSHAKE) return 'a TLS handshake came where plain IPFIX was expected';
  if (version !== IPFIX) {
    const found = otherProtocolName(bytes.subarray(at)) ?? `version ${version}`;
    return `a message starts as ${found}, but a stream can only carry IPFIX (version ${IPFIX})`;
  }
  const length = readUint16(bytes, at + 2);
  if (length < IPFIX_HEADER_LENGTH) return `a message gives its length as ${length} octets, less than its own header`;
  return undefined;
}
