import { withRoom } from '../../keys/word-table';
import { builtInDimension } from '../../model/dimensions';
import type { ChangesQuery, HopsQuery } from '../../model/query';
import { type BucketPage, PAGE_ROWS } from '../../store/reader';
import type { Work } from '../../store/work';
import { tooLarge } from '../caveats';
import type { DimensionReader } from '../dimension-readers';
import {
  appendSample,
  MAX_SUBFLOWS_PER_FLOW,
  FORWARDING_DIMENSIONS,
  type Group,
  type Subflow,
  type ForwardingEntry,
} from '../paths/flow';
import { hopLimitReader } from '../paths/flow-readers';
import { UNRESOLVED, type Grouping } from './grouping';
import type { KeyRole } from './key-filter';
import type { RingView } from './ring-view';
import { Scan } from './scan';

/** A little more than the default memory budget holds. */
export const MAX_BUCKETS = 8_000_000;
export const MAX_SAMPLES_PER_FLOW = 500_000;
export const MAX_LABEL_SETS = 100_000;
const END = -1;

export const FINER = 'Choose a finer "flowBy", add a filter or shorten the range.';

function codeOf(grouping: Grouping, key: number): number {
  return grouping.codes[key] === UNRESOLVED ? grouping.resolve(key) : grouping.codes[key];
}

/** Regroups the buckets of the rings, which are stored by time, so that they can be read flow by flow. */
export class RingFlows {
  readonly flows: Grouping;
  readonly groups: Grouping;
  private readonly forwardingEntries: Grouping;
  private readonly forwardingObjects: ForwardingEntry[] = [];
  private readonly groupObjects: Group[] = [];
  private readonly groupLists = new Map<number, Group[]>();
  private readonly pages: { page: BucketPage; timeMs: number }[] = [];
  /** Each flow's buckets form a linked list, through `firsts` and `nexts`. A place encodes a page and a row. */
  private places: Int32Array;
  private nexts: Int32Array;
  private firsts: Int32Array = new Int32Array(0);
  private lasts: Int32Array = new Int32Array(0);
  private bucketCount = 0;

  constructor(
    private readonly view: RingView,
    query: HopsQuery | ChangesQuery,
    flowReaders: DimensionReader[],
    role: KeyRole,
  ) {
    this.flows = view.group(flowReaders, query.filters, role);
    this.groups = view.group(view.readers(query.groupBy), query.filters, role);
    this.forwardingEntries = view.group(
      [...view.readers(FORWARDING_DIMENSIONS.map((name) => builtInDimension(name))), hopLimitReader()],
      [],
      role,
    );
    // Leave room for buckets that arrive during the scan, so that the arrays seldom have to grow.
    this.places = new Int32Array(Math.min(MAX_BUCKETS, Math.ceil(1.1 * view.stored.bucketCount)));
    this.nexts = new Int32Array(this.places.length);
  }

  /** Visits each flow, except those that have a `flowBy` value folded into `(other)`. */
  *forEach(visit: (subflows: Subflow[], flow: number) => void): Work {
    yield* this.chainBuckets();
    this.forwardingEntries.catchUp();
    this.groups.catchUp();
    for (let flow = 0; flow < this.flows.size; flow++) {
      if (this.flows.isFolded(flow)) continue;
      const subflows = yield* this.subflowsOf(flow);
      if (subflows.length > 0) visit(subflows, flow);
      yield;
    }
  }

  private *chainBuckets(): Work {
    const { pages, view } = this;
    let timeMs = 0;
    const scan = new Scan(this.flows, (page, { rows, groups, length }) => {
      if (length === 0) return;
      if (this.bucketCount + length >= MAX_BUCKETS)
        throw tooLarge(`The range holds more than ${MAX_BUCKETS} buckets.`, 'Shorten it, or add a filter.');
      if (pages.at(-1)?.page !== page) pages.push({ page, timeMs });
      const places = (this.places = withRoom(this.places, this.bucketCount + length + 1));
      const nexts = (this.nexts = withRoom(this.nexts, places.length));
      const firsts = (this.firsts = withRoom(this.firsts, this.flows.size));
      const lasts = (this.lasts = withRoom(this.lasts, this.flows.size));
      for (let i = 0; i < length; i++) {
        // Counted from one, so that zero means a flow with no bucket yet.
        const link = ++this.bucketCount;
        places[link] = (pages.length - 1) * PAGE_ROWS + rows[i];
        nexts[link] = END;
        if (lasts[groups[i]] === 0) firsts[groups[i]] = link;
        else nexts[lasts[groups[i]]] = link;
        lasts[groups[i]] = link;
      }
    });
    for (const [i, { startMs }] of view.stored.periods.entries()) {
      // One resolution for the whole range, or a flow's cadence would seem to change at a tier's edge.
      timeMs = Math.floor(startMs / view.resolutionMs) * view.resolutionMs;
      yield* scan.pages(view.stored.pages(true, i, i + 1));
    }
  }

  private *subflowsOf(flow: number): Work<Subflow[]> {
    const subflowsByKey = new Map<number, Subflow>();
    const subflows = new Map<number, Subflow>();
    let sampleCount = 0;
    let bucketCount = 0;
    for (let link = this.firsts[flow]; link > 0; link = this.nexts[link]) {
      const { page, timeMs } = this.pages[(this.places[link] / PAGE_ROWS) | 0];
      const row = this.places[link] % PAGE_ROWS;
      const key = page.keyIds[row];
      let subflow = subflowsByKey.get(key);
      if (!subflow) subflowsByKey.set(key, (subflow = this.subflowOf(key, subflows)));

      sampleCount -= subflow.samples.length;
      const { min, max, sum, weight, packets, records } = page.read(row);
      appendSample(subflow.samples, { timeMs, min, max, sum, weight, packets, records });
      sampleCount += subflow.samples.length;
      if (sampleCount > MAX_SAMPLES_PER_FLOW)
        throw tooLarge(`One flow has more than ${MAX_SAMPLES_PER_FLOW} buckets.`, FINER);
      if (++bucketCount % PAGE_ROWS === 0) yield;
    }
    return [...subflows.values()];
  }

  private subflowOf(key: number, subflows: Map<number, Subflow>): Subflow {
    const forwarding = codeOf(this.forwardingEntries, key) - 1;
    const groupCode = codeOf(this.groups, key);
    const identity = groupCode * MAX_LABEL_SETS + forwarding;
    if (this.forwardingEntries.size > MAX_LABEL_SETS || this.groups.size > MAX_LABEL_SETS) {
      throw tooLarge(
        `The flows take more than ${MAX_LABEL_SETS} different ways through their nodes, or fall in that many groups.`,
      );
    }
    let subflow = subflows.get(identity);
    if (!subflow)
      subflows.set(
        identity,
        (subflow = { forwarding: this.forwardingOf(forwarding), groups: this.groupsOf(groupCode), samples: [] }),
      );
    if (subflows.size > MAX_SUBFLOWS_PER_FLOW)
      throw tooLarge(`One flow takes more than ${MAX_SUBFLOWS_PER_FLOW} ways through its nodes.`, FINER);
    return subflow;
  }

  private forwardingOf(forwarding: number): ForwardingEntry {
    if (!this.forwardingObjects[forwarding]) {
      const { labels } = this.forwardingEntries.describe(forwarding);
      this.forwardingObjects[forwarding] = { ...labels, hopLimit: Number(labels.hopLimit) || 0 } as ForwardingEntry;
    }
    return this.forwardingObjects[forwarding];
  }

  private groupsOf(code: number): Group[] {
    const { groups, groupObjects } = this;
    let list = this.groupLists.get(code);
    if (!list)
      this.groupLists.set(
        code,
        (list = groups.groupsOf(code).map((group) => (groupObjects[group] ??= groups.describe(group)))),
      );
    return list;
  }
}
