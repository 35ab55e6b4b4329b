import { join } from 'node:path';
import { Folder, REAL_DISK, UNFINISHED_SUFFIX, unlessMissing } from '../../store/durable/folder';
import { FrameBatch, FrameReader } from '../../store/durable/frames';
import { SCHEMA_VERSION } from '../schema/columns';
import type { Batch } from './batcher';

const SUBFOLDER = 'spool';
/** The frames' checksums cover the file's name, so the fields in the name are verified too. */
const NAME = /^(\d+)-([\da-f]{16})-(\d+)-(\d+)-(\d+)\.v(\d+)\.batch$/;

const nameOf = ({ createdAt, writer, sequence, records, bytes, version }: Batch): string =>
  `${Math.floor(createdAt)}-${writer}-${sequence}-${records}-${bytes}.v${version}.batch`;

/** Stores batches in the data folder, one file for each. */
export class SpoolFiles {
  private readonly folder: Folder;

  constructor(dataFolder: string) {
    this.folder = new Folder(join(dataFolder, SUBFOLDER), REAL_DISK);
  }

  /** Lists the batches that an earlier run left. Those of a newer schema are only counted, as `foreign`. */
  async findExisting(): Promise<{ batches: Batch[]; foreign: number }> {
    const names = await this.folder.list();
    for (const name of names) if (name.endsWith(UNFINISHED_SUFFIX)) await this.folder.remove(name);
    const matches = names.map((name) => NAME.exec(name)).filter((match) => match !== null);
    const batches = matches
      .filter((match) => Number(match[6]) <= SCHEMA_VERSION)
      .map(([, createdAt, writer, sequence, records, bytes, version]) => {
        return {
          createdAt: +createdAt,
          writer,
          sequence: +sequence,
          records: +records,
          bytes: +bytes,
          version: +version,
        };
      });
    return { batches, foreign: matches.length - batches.length };
  }

  async write(batch: Batch, chunks: Buffer[]): Promise<void> {
    const name = nameOf(batch);
    const frames = new FrameBatch();
    await this.folder.make();
    await this.folder.publish(name, true, async (output) => {
      for (const chunk of chunks) {
        frames.add(name, chunk.length, (payload) => chunk.copy(payload));
        await output.write(frames.take());
      }
      return true;
    });
    await this.folder.flush();
  }

  /** Returns undefined if the file is missing or damaged. */
  async read(batch: Batch): Promise<Buffer[] | undefined> {
    const name = nameOf(batch);
    const chunks: Buffer[] = [];
    await unlessMissing(
      this.folder.use(name, 'r', async (handle) => {
        for await (const { payload } of new FrameReader().frames(handle, name)) chunks.push(Buffer.from(payload));
      }),
    );
    return chunks.reduce((sum, { length }) => sum + length, 0) === batch.bytes ? chunks : undefined;
  }

  remove(batch: Batch): Promise<void> {
    return this.folder.remove(nameOf(batch));
  }
}
