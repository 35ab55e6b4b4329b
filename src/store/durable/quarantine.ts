import { join } from 'node:path';
import type { Logger } from '../../model/logger';
import { unlessMissing, type Folder } from './folder';

export const DAMAGED_FOLDER = 'damaged';
export const MAX_KEPT_FILES = 100;
const KEPT_NAME = /^\d{13}-/;

/** Keeps damaged files in a subfolder, so that someone can examine them. */
export class Quarantine {
  /** The number of damaged files found since the start. */
  count = 0;

  constructor(
    private readonly folder: Folder,
    private readonly limitBytes: () => number,
    private readonly log: Logger,
    private readonly now: () => number,
  ) {}

  report(name: string): void {
    this.count++;
    this.log('warn', 'A data file is torn or damaged. What is sound in it is used, and it is kept aside', {
      file: this.folder.pathOf(name),
      keptIn: this.folder.pathOf(DAMAGED_FOLDER),
    });
  }

  /** Moves the file aside, or only copies it if it must stay in use until it is replaced. */
  async keep(name: string, how: 'rename' | 'copyFile'): Promise<void> {
    const { folder } = this;
    const keptName = `${String(Math.floor(this.now())).padStart(13, '0')}-${name}`;
    await folder.make(DAMAGED_FOLDER);
    await unlessMissing(folder.disk[how](folder.pathOf(name), folder.pathOf(join(DAMAGED_FOLDER, keptName))));
    await this.prune(keptName);
  }

  private async prune(latest: string): Promise<void> {
    const { folder } = this;
    const others = (await folder.list(DAMAGED_FOLDER)).filter((name) => KEPT_NAME.test(name) && name !== latest);
    let bytes = 0;
    for (const [i, name] of [latest, ...others.sort().reverse()].entries()) {
      const path = join(DAMAGED_FOLDER, name);
      bytes += await folder.sizeOf(path);
      if (i > 0 && (i >= MAX_KEPT_FILES || bytes > this.limitBytes())) await folder.remove(path);
    }
  }
}
