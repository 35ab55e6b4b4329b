import { createReadStream } from 'node:fs';
import { decodeText } from '../../model/decode-text';
import { errorCode, messageOf, PathDelayError } from '../../model/errors';
import { MIB } from '../../model/units';

const MAX_FILE_BYTES = 16 * MIB;

const CAUSES = new Map([
  ['ENOENT', 'there is no such file. Check the path'],
  ['EACCES', 'permission denied. Let this user read it'],
  ['EISDIR', 'it is a folder. Name a file'],
]);

/** Reads a small text file, or a pipe. `what` says what it is for, in an error. */
export async function readTextFile(path: string, what: string): Promise<string> {
  const cannotRead = (cause: string): PathDelayError =>
    new PathDelayError('invalid_file', `Cannot read ${what} ${path}: ${cause}.`);
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      bytes += chunk.length;
      if (bytes > MAX_FILE_BYTES) break;
    }
  } catch (error) {
    throw cannotRead(CAUSES.get(errorCode(error)) ?? messageOf(error));
  }
  if (bytes > MAX_FILE_BYTES)
    throw cannotRead(`it is larger than ${MAX_FILE_BYTES / MIB} MiB. Check that it is the right file`);
  return decodeText(Buffer.concat(chunks), path, 'invalid_file');
}
