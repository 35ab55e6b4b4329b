import { createGunzip } from 'node:zlib';
import type { ReadWindow } from './read-window';

/** Deflate expands at most about a thousand times, so this bounds what one step can put out. */
const INPUT_STEP_SIZE = 32 * 1024;
const OUTPUT_CHUNK_SIZE = 64 * 1024;

/**
 * Unpacks the rest of `input`. It is fed by hand because a stream pipeline throws away its buffered output on an
 * error, and a file that was cut off must give all that it holds.
 */
export async function* gunzip(input: ReadWindow, onFault: (cutOff: boolean) => void): AsyncGenerator<Buffer> {
  const output: Buffer[] = [];
  let stopped = false;
  let wake = (): void => {};
  const stop = (): void => {
    stopped = true;
    wake();
  };
  const stream = createGunzip({ chunkSize: OUTPUT_CHUNK_SIZE })
    .on('data', (chunk: Buffer) => output.push(chunk))
    .on('end', stop)
    .on('error', (error: NodeJS.ErrnoException) => {
      onFault(error.code === 'Z_BUF_ERROR');
      stop();
    });
  try {
    while (!stopped) {
      if (input.bytes.length === 0) await input.fill();
      if (stopped) break;
      const step = input.bytes.subarray(0, INPUT_STEP_SIZE);
      input.consume(step.length);
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (step.length === 0) stream.end();
        else stream.write(step, (error) => error || resolve());
      });
      while (output.length > 0) yield* output.splice(0);
    }
    yield* output;
  } finally {
    stream.destroy();
  }
}
