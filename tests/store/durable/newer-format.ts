import { createHash } from 'node:crypto';

/** An empty frame of a later release, as docs/internals/formats.md lays it out. */
export function frameOfVersion99(fileName: string) {
  const rest = Buffer.from([99, 0, 0, 0, 0, 0, 0, 0]);
  const checksum = createHash('sha256').update(fileName).update(rest).digest().subarray(0, 12);
  return Buffer.concat([Buffer.from('PDLY'), checksum, rest]);
}
