/** The keys of `malformedByCause`. */
export type MalformedCause =
  | 'version'
  | 'messageLength'
  | 'setLength'
  | 'template'
  | 'recordLength'
  | 'list'
  | 'listDepth'
  /** A fault of this program, not of the message. */
  | 'internal';

/** Thrown when a message is found to be malformed. Its text is one sentence. */
export class MalformedError extends Error {
  constructor(
    readonly kind: MalformedCause,
    message: string,
  ) {
    super(message);
  }
}
