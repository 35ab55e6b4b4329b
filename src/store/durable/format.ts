import { endianness } from 'node:os';
import { unlessMissing, type Folder } from './folder';
import { FrameReader } from './frames';
import type { SavedState } from './state-file';

/** A file of one empty frame, for its version. A release writes it before anything else in its own format. */
export const FORMAT_MARK: SavedState = {
  fileName: 'format',
  revision: () => 0,
  pieces: () => [],
  restore: () => undefined,
};

/** Throws `NewerFormatError` for a later release's folder. It changes nothing. */
export async function checkFormat(folder: Folder, dataFileNames: string[]): Promise<void> {
  // Columns are written to disk in the processor's byte order.
  if (endianness() !== 'LE') throw new Error('this processor is big-endian, and the format is not');
  const reader = new FrameReader();
  const hasIntactFrame = (name: string): Promise<boolean | undefined> =>
    unlessMissing(folder.use(name, 'r', async (handle) => !(await reader.frames(handle, name).next()).done));
  if (await hasIntactFrame(FORMAT_MARK.fileName)) return;
  for (const name of dataFileNames) await hasIntactFrame(name);
}
