import type { HopMetric } from '../../model/metrics';
import { known } from '../totals';
import type { Sample } from './flow';

/** One hop's figures, merged over flows and time. */
export class HopTotals {
  /** Counts what reached the far node. */
  packets = 0;
  records = 0;
  private sum = 0;
  private weight = 0;
  private isAllTraced = true;
  // Infinite until there is a bound, and NaN once a sample gives none.
  private minAtLeast = Infinity;
  private minAtMost = Infinity;
  private maxAtLeast = -Infinity;
  private maxAtMost = -Infinity;

  /** A sample of the hop's own delay, from traces. */
  addTraced(sample: Sample): void {
    this.packets += sample.packets;
    this.records += sample.records;
    this.sum += sample.sum;
    this.weight += sample.weight;
    this.addBounds(sample, 0, 0);
  }

  /** Adds a share of what reached the far node. `mean` is the hop's mean delay, or NaN if it is unknown. */
  addInferred(arrived: Sample, share: number, mean: number): void {
    this.isAllTraced = false;
    this.packets += arrived.packets * share;
    this.records += arrived.records * share;
    if (Number.isNaN(mean)) return;
    this.sum += mean * arrived.weight * share;
    this.weight += arrived.weight * share;
  }

  /** Every packet of `arrived` had a delay between `nearMin` and `nearMax` at the near node. */
  addBounds(arrived: Sample, nearMin: number, nearMax: number): void {
    const difference = (far: number, near: number): number =>
      Number.isFinite(far) && Number.isFinite(near) ? far - near : NaN;
    this.minAtLeast = Math.min(this.minAtLeast, difference(arrived.min, nearMax));
    this.maxAtMost = Math.max(this.maxAtMost, difference(arrived.max, nearMin));
    // One packet is enough to prove these two bounds, so a sample with unknown extremes does not invalidate them.
    if (difference(arrived.min, nearMin) < this.minAtMost) this.minAtMost = arrived.min - nearMin;
    if (difference(arrived.max, nearMax) > this.maxAtLeast) this.maxAtLeast = arrived.max - nearMax;
  }

  value(metric: HopMetric): number | null {
    switch (metric) {
      case 'mean':
        return known(this.sum / this.weight);
      case 'sum':
        return this.weight > 0 ? this.sum : null;
      case 'packets':
      case 'records':
        return Math.round(this[metric]);
      case 'min':
        return this.isAllTraced ? known(this.minAtLeast) : null;
      case 'max':
        return this.isAllTraced ? known(this.maxAtMost) : null;
      case 'spread':
        return this.isAllTraced ? known(this.maxAtMost - this.minAtLeast) : null;
      default:
        return known(this[metric]);
    }
  }
}
