import { Part } from '../../keys/flow-key';
import type { Names } from '../../metadata/names';
import type { Dimension } from '../../model/dimensions';
import type { Filter } from '../../model/query';
import type { Rings } from '../../store/rings';
import { FINEST_RESOLUTION_MS, type Slot } from '../../store/tiers';
import { readerFor, type DimensionReader } from '../dimension-readers';
import type { Timing } from '../step';
import type { TimeRange } from '../time-range';
import { Grouping } from './grouping';
import { KeyFilter, type KeyRole } from './key-filter';

/** The rings over one query's range. Valid while that query has the work queue. */
export class RingView implements Timing {
  readonly slots: Slot[];
  readonly resolutionMs: number;
  readonly spanMs: number;
  /** Where the range reaches into history that was given up: when that ends. */
  readonly shortenedUntilMs: number | null;

  constructor(
    private readonly rings: Rings,
    readonly names: Names,
    { fromMs, toMs }: TimeRange,
    readonly cadenceMs: number,
  ) {
    const slots = (this.slots = rings.slots(fromMs, toMs));
    this.resolutionMs = slots.reduce((coarsest, slot) => Math.max(coarsest, slot.resolutionMs), FINEST_RESOLUTION_MS);
    // An open end of the range lies where the data ends.
    const first = Number.isFinite(fromMs) ? fromMs : (slots[0]?.startMs ?? Infinity);
    const last = Number.isFinite(toMs) ? toMs : (slots.at(-1)?.endMs ?? -Infinity);
    this.spanMs = Math.max(0, last - first);
    this.shortenedUntilMs = fromMs < rings.shortenedUntilMs ? rings.shortenedUntilMs : null;
  }

  get hasTracedHops(): boolean {
    return (this.rings.keys.heldParts & (1 << Part.hopTo)) !== 0;
  }

  readers(dimensions: readonly Dimension[]): DimensionReader[] {
    return dimensions.map((dimension) => readerFor(dimension, this.names));
  }

  group(readers: readonly DimensionReader[], filters: readonly Filter[], role?: KeyRole): Grouping {
    return new Grouping(this.rings.keys.table, readers, new KeyFilter(filters, this.names, role), this.names);
  }
}
