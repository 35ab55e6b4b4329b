import { Part } from '../../keys/parts';
import type { Names } from '../../metadata/names';
import type { Dimension } from '../../model/dimensions';
import type { Filter } from '../../model/query';
import type { StoredRange, StoreReader } from '../../store/reader';
import { FINEST_RESOLUTION_MS } from '../../store/tiers';
import { readerFor, type DimensionReader } from '../dimension-readers';
import type { Timing } from '../step';
import type { TimeRange } from '../time-range';
import { Grouping } from './grouping';
import { KeyFilter, type KeyRole } from './key-filter';

/** The rings over one query's range. Valid only while the work queue is running that query. */
export class RingView implements Timing {
  readonly stored: StoredRange;
  readonly resolutionMs: number;
  readonly spanMs: number;
  /** If the range includes history that was dropped to save memory, the time at which that history ends. */
  readonly shortenedUntilMs: number | null;

  constructor(
    private readonly store: StoreReader,
    readonly names: Names,
    { fromMs, toMs }: TimeRange,
    readonly cadenceMs: number,
  ) {
    const { periods } = (this.stored = store.range(fromMs, toMs));
    this.resolutionMs = periods.reduce(
      (coarsest, { resolutionMs }) => Math.max(coarsest, resolutionMs),
      FINEST_RESOLUTION_MS,
    );
    // An open end of the range lies where the data ends.
    const first = Number.isFinite(fromMs) ? fromMs : (periods[0]?.startMs ?? Infinity);
    const last = Number.isFinite(toMs) ? toMs : (periods.at(-1)?.endMs ?? -Infinity);
    this.spanMs = Math.max(0, last - first);
    this.shortenedUntilMs = fromMs < store.shortenedUntilMs ? store.shortenedUntilMs : null;
  }

  get hasTracedHops(): boolean {
    return this.store.keys.holds(Part.hopTo);
  }

  readers(dimensions: readonly Dimension[]): DimensionReader[] {
    return dimensions.map((dimension) => readerFor(dimension, this.names));
  }

  group(readers: readonly DimensionReader[], filters: readonly Filter[], role?: KeyRole): Grouping {
    return new Grouping(this.store.keys, readers, new KeyFilter(filters, this.names, role), this.names);
  }
}
