import { unlessMissing, type Folder } from './folder';
import { FrameBatch, FrameReader } from './frames';
import type { Quarantine } from './quarantine';

/** A small piece of state that is always saved in full, as pieces that can each be restored alone. */
export interface SavedState<Piece = unknown> {
  readonly fileName: string;
  /** Changes when it needs saving. */
  revision(): unknown;
  /** Each becomes a frame of JSON. The state may change between two of them. */
  pieces(): Iterable<Piece>;
  /** Must not overwrite anything that has been learnt since the process started. */
  restore(piece: Piece): void;
}

const UNSAVED = Symbol('unsaved');

/** The file of one `SavedState`. It ends with an empty frame, so that truncation between two frames is detected. */
export class StateFile {
  bytes = 0;
  private savedRevision: unknown = UNSAVED;
  private isDamaged = false;
  private isRead = false;

  constructor(
    private readonly state: SavedState,
    private readonly folder: Folder,
    private readonly quarantine: Quarantine,
  ) {}

  /** Does nothing after it has once succeeded. */
  async load(): Promise<void> {
    if (this.isRead) return;
    const { fileName } = this.state;
    const reading = this.folder.use(fileName, 'r', async (handle) => {
      const reader = new FrameReader();
      let hasEnd = false;
      for await (const { payload } of reader.frames(handle, fileName)) {
        hasEnd = payload.length === 0;
        if (!hasEnd) this.state.restore(JSON.parse(payload.toString()));
      }
      this.isDamaged = reader.isDamaged || !hasEnd;
    });
    await unlessMissing(reading);
    this.isRead = true;
    if (this.isDamaged) this.quarantine.report(fileName);
  }

  markUnsaved(): void {
    this.savedRevision = UNSAVED;
  }

  async save(): Promise<void> {
    const { fileName } = this.state;
    const revision = this.state.revision();
    if (revision === this.savedRevision) return;
    if (this.isDamaged) await this.quarantine.keep(fileName, 'copyFile');
    this.isDamaged = false;
    const size = await this.folder.publish(fileName, true, async (output) => {
      const batch = new FrameBatch();
      for (const piece of this.state.pieces()) {
        const text = JSON.stringify(piece);
        batch.add(fileName, Buffer.byteLength(text), (payload) => payload.write(text));
        if (batch.isFull) await output.write(batch.take());
      }
      batch.add(fileName, 0, () => undefined);
      await output.write(batch.take());
      return true;
    });
    this.bytes = size ?? 0;
    this.savedRevision = revision;
  }
}
