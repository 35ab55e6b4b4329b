import { basename } from 'node:path';
import { MIB } from '../../model/units';

export interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

const REDRAW_MS = 200;
const BAR_WIDTH = 24;
const DEFAULT_COLUMNS = 80;
const ERASE_LINE = '\x1b[K';

function describe(bytesRead: number, totalBytes: number): string {
  const mebibytes = (bytes: number): string => (bytes / MIB).toFixed(1);
  if (totalBytes === 0) return `${mebibytes(bytesRead)} MiB`;
  // A capture that is still being written grows past its size.
  const share = Math.min(1, bytesRead / totalBytes);
  const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  return `[${bar}] ${String(Math.floor(share * 100)).padStart(3)}% of ${mebibytes(totalBytes)} MiB`;
}

/** Shows how far a file is read: only on a terminal, and only when the reading takes a while. */
export class ProgressBar {
  private drawnMs: number;
  private isShown = false;

  constructor(
    private readonly terminal: Terminal = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.drawnMs = now();
  }

  update(bytesRead: number, totalBytes: number, path: string): void {
    if (!this.terminal.isTTY || process.env.TERM === 'dumb' || this.now() - this.drawnMs < REDRAW_MS) return;
    this.drawnMs = this.now();
    this.isShown = true;
    // Only ASCII has a known width, and a line that wraps cannot be drawn over.
    const line = `${describe(bytesRead, totalBytes)}  ${basename(path).replace(/[^ -~]/g, '?')}`;
    // The cursor goes back to the start, so that results on the same terminal overwrite the bar.
    this.terminal.write(`${ERASE_LINE}${line.slice(0, (this.terminal.columns || DEFAULT_COLUMNS) - 1)}\r`);
  }

  clear(): void {
    if (this.isShown) this.terminal.write(ERASE_LINE);
    this.isShown = false;
  }
}
