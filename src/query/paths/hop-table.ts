import { type Dimension, ENTRY, isLocal, NONE } from '../../model/dimensions';
import { ORDER_EVIDENCE, type Hop, type OrderEvidence } from '../../model/result';
import { tooLarge, tooManyValues } from '../caveats';
import type { Group } from './flow';
import { HopTotals } from './hop-totals';

const MAX_HOPS = 100_000;
const MAX_POINTS = 250_000;

/** The totals from which one row or series of the answer is built. */
export interface HopEntry extends Hop {
  group: Group;
  totals: HopTotals;
  /** By the start of the step; only for a series. */
  steps: Map<number, HopTotals>;
  /** False if the hop was seen only in short flows at the very start or end of the data. */
  isConfirmed: boolean;
}

/** The hops found so far, by their two nodes and their group. */
export class HopTable {
  readonly entries: HopEntry[] = [];
  private readonly byGroup = new Map<Group, Map<string, HopEntry>>();
  private readonly byLabels = new Map<string, Group>();
  private readonly entryGroups = new Map<Group, Group>();
  private readonly localNames: string[];
  private points = 0;

  /** `stepMs` is null unless a series is wanted. */
  constructor(
    private readonly stepMs: number | null,
    groupBy: readonly Dimension[],
  ) {
    this.localNames = groupBy.filter(isLocal).map(({ name }) => name);
  }

  entry(from: string, to: string, ofRecord: Group, order: OrderEvidence): HopEntry {
    const group = this.canonical(ofRecord, from === ENTRY);
    let byEnds = this.byGroup.get(group);
    if (!byEnds) this.byGroup.set(group, (byEnds = new Map<string, HopEntry>()));
    const key = `${from}\0${to}`;
    let entry = byEnds.get(key);
    if (!entry) {
      entry = {
        from,
        to,
        group,
        order,
        estimate: false,
        totals: new HopTotals(),
        steps: new Map(),
        isConfirmed: false,
      };
      if (this.entries.push(entry) > MAX_HOPS) throw tooLarge(`The query finds more than ${MAX_HOPS} hops.`);
      byEnds.set(key, entry);
    }
    if (ORDER_EVIDENCE.indexOf(order) > ORDER_EVIDENCE.indexOf(entry.order)) entry.order = order;
    return entry;
  }

  /** The totals of the entry's step at that time; none unless a series is wanted. */
  step({ steps }: HopEntry, timeMs: number): HopTotals | undefined {
    if (this.stepMs === null) return undefined;
    const startMs = Math.floor(timeMs / this.stepMs) * this.stepMs;
    let totals = steps.get(startMs);
    if (!totals) {
      if (++this.points > MAX_POINTS) throw tooManyValues(MAX_POINTS);
      steps.set(startMs, (totals = new HopTotals()));
    }
    return totals;
  }

  /**
   * Returns one shared object for each set of labels. A hop from the entry into the domain has no near record, so its
   * interface, next hop and other local dimensions are `(none)`.
   */
  private canonical(group: Group, isEntry: boolean): Group {
    if (!isEntry && this.byGroup.has(group)) return group;
    const cached = isEntry ? this.entryGroups.get(group) : undefined;
    if (cached) return cached;
    const labelOf = (name: string): string =>
      name === 'node' ? ENTRY : this.localNames.includes(name) ? NONE : group.labels[name];
    const own = isEntry
      ? { labels: Object.fromEntries(Object.keys(group.labels).map((name) => [name, labelOf(name)])) }
      : group;
    const key = JSON.stringify([own.labels, own.names]);
    const known = this.byLabels.get(key) ?? own;
    this.byLabels.set(key, known);
    if (isEntry) this.entryGroups.set(group, known);
    return known;
  }
}
