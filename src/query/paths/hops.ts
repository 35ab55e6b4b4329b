import type { HopsAnswer } from '../../model/answer';
import { ENTRY, isLocal } from '../../model/dimensions';
import type { HopsQuery } from '../../model/query';
import type { Notice } from '../../model/result';
import { MINUTE_MS } from '../../model/units';
import { caveatsOf, type FlowFindings } from '../caveats';
import { compileLabelFilter } from '../label-filter';
import { chooseStepMs, type Timing } from '../step';
import type { Crossing } from './crossings';
import { groupBy, type Flow, type Group, type Subflow, type NodeAt } from './flow';
import { hopsOfFlow, type FlowHop } from './flow-hops';
import { HopTable, type HopEntry } from './hop-table';
import type { HopTotals } from './hop-totals';
import { total } from './statistics';

const MAX_NEGATIVE_NOTICES = 5;

/** When the data in the range starts and ends: the starts of its first and last bucket. */
export interface Extent {
  firstMs: number;
  lastMs: number;
  /** The end of the range, or the present if that is earlier. No later record can be seen. */
  untilMs: number;
}

/** Answers a `hops` query from flows that a store adds one by one. */
export class HopsAnalysis {
  private readonly table: HopTable;
  private readonly stepMs: number;
  private readonly passes: (entry: HopEntry) => boolean;
  private mixedFlows = 0;

  constructor(
    private readonly query: HopsQuery,
    private readonly timing: Timing & Extent,
    private readonly nodeAt: NodeAt,
  ) {
    this.stepMs = chooseStepMs(query, timing);
    this.table = new HopTable(query.view === 'series' ? this.stepMs : null, query.groupBy);
    const tests = query.hopFilters.map((filter) => ({
      end: filter.dimension.name as 'from' | 'to',
      test: compileLabelFilter(filter),
    }));
    this.passes = (entry) => tests.every(({ end, test }) => test(entry[end]));
  }

  /** Infers hops from a flow's cumulative delays at its nodes. */
  addFlow(flow: Flow): void {
    const isConfirmed = !this.isAtEdge(flow);
    let isMixed = false;
    for (const hop of hopsOfFlow(flow, this.timing.resolutionMs, this.timing.untilMs, this.nodeAt))
      isMixed = this.addHop(hop, isConfirmed) || isMixed;
    if (isMixed) this.mixedFlows++;
  }

  /** Adds samples of a hop's own delay, as IOAM traces measure it. */
  addTraced(from: string, to: string, { groups, samples }: Omit<Subflow, 'forwarding'>): void {
    for (const group of groups) {
      const entry = this.table.entry(from, to, group, 'trace');
      entry.isConfirmed = true;
      for (const sample of samples) {
        entry.totals.addTraced(sample);
        this.table.step(entry, sample.timeMs)?.addTraced(sample);
      }
    }
  }

  result(findings: FlowFindings): HopsAnswer {
    const { query } = this;
    const { kind, view, metrics } = query;
    const score = ({ totals }: HopEntry): number => totals.value(metrics[0]) ?? -Number.MAX_VALUE;
    const byMean = (a: HopEntry, b: HopEntry): number => (b.totals.value('mean') ?? 0) - (a.totals.value('mean') ?? 0);
    const entries = withoutShortCuts(this.table.entries).filter(this.passes);
    entries.sort((a, b) => (score(a) === score(b) ? byMean(a, b) : score(b) - score(a)));
    const notices = [
      ...caveatsOf(query, { ...findings, groupCount: entries.length, spansRouters: false }),
      ...this.remarks(entries),
    ];

    const top = entries.slice(0, query.limit);
    const describe = ({ from, to, group }: HopEntry): Group & { from: string; to: string } => ({ from, to, ...group });
    if (view !== 'series') {
      const rows = top.map((entry) => {
        const values = [...metrics, 'packets' as const].map((metric) => [metric, entry.totals.value(metric)] as const);
        return { ...describe(entry), ...Object.fromEntries(values), order: entry.order, estimate: entry.estimate };
      });
      return { kind, view, rows, notices };
    }
    const series = top.map((entry) => {
      const steps = [...entry.steps].sort(([a], [b]) => a - b);
      const values = metrics.map((metric) => [metric, steps.map(([, totals]) => totals.value(metric))] as const);
      const { order, estimate } = entry;
      return {
        ...describe(entry),
        times: steps.map(([time]) => time),
        values: Object.fromEntries(values),
        order,
        estimate,
      };
    });
    return { kind, view, stepMs: this.stepMs, series, notices };
  }

  /** Returns whether some of the hop's traffic was mixed with other traffic at the far node. */
  private addHop({ link, crossings }: FlowHop, isConfirmed: boolean): boolean {
    const from = link.from[0]?.forwarding.node ?? ENTRY;
    const entries = new Map<readonly Group[], HopEntry[]>();
    const entriesOf = ({ groups }: Subflow): HopEntry[] => {
      let found = entries.get(groups);
      if (!found) {
        found = [
          ...new Set(groups.map((group) => this.table.entry(from, link.to[0].forwarding.node, group, link.order))),
        ];
        entries.set(groups, found);
      }
      return found;
    };

    let isMixed = link.isMixed;
    for (const { crossing, share } of crossings) {
      const senders =
        crossing.senders.length > 0 ? crossing.senders : [{ timeline: link.from[0] ?? link.to[0], weight: 1 }];
      // The far node does not say which group's packets were the slow ones.
      const isOneGroup = senders.every(({ timeline }) => timeline.groups === senders[0].timeline.groups);
      isMixed ||= !isOneGroup;
      const sent = total(senders, ({ weight }) => weight);
      for (const { timeline, weight } of senders) {
        for (const entry of entriesOf(timeline)) {
          entry.isConfirmed ||= isConfirmed;
          entry.estimate ||= !crossing.isExact || share < 1;
          const isOwn = isOneGroup && share === 1 && !link.isMixed;
          addCrossing(entry.totals, crossing, (share * weight) / sent, isOwn);
          const step = this.table.step(entry, crossing.endMs);
          if (step) addCrossing(step, crossing, (share * weight) / sent, isOwn);
        }
      }
    }
    return isMixed;
  }

  /**
   * Whether the flow appears only at the very start or end of the data. Some of its nodes may then be missing, because
   * their records lie before the range or have not been exported yet.
   */
  private isAtEdge({ subflows }: Flow): boolean {
    const { firstMs, lastMs, cadenceMs } = this.timing;
    const edgeMs = Math.max(cadenceMs, MINUTE_MS);
    if (lastMs - firstMs <= 2 * edgeMs) return false;
    const isLate = subflows.every(({ samples }) => samples[0].timeMs > lastMs - edgeMs);
    return isLate || subflows.every(({ samples }) => samples[samples.length - 1].timeMs < firstMs + edgeMs);
  }

  private remarks(entries: readonly HopEntry[]): Notice[] {
    const notices: Notice[] = [];
    const negative = entries.filter(({ totals }) => (totals.value('mean') ?? 0) < 0);
    for (const [{ from, to, totals }] of [
      ...groupBy(negative.toReversed(), (hop) => `${hop.from}\0${hop.to}`).values(),
    ].slice(0, MAX_NEGATIVE_NOTICES)) {
      const mean = Number(totals.value('mean')?.toPrecision(4));
      notices.push({
        severity: 'warning',
        text: `The hop from ${from} to ${to} is negative (${mean} µs), so the clock of ${to} is behind that of ${from}. Synchronise the two.`,
      });
    }
    if (this.mixedFlows > 0) {
      const text = `For ${this.mixedFlows} of the flows, a node's records mix traffic of several links or groups, which gives those hops no delay. Export the ingress interface, or choose a finer "flowBy".`;
      notices.push({ severity: 'warning', text });
    }
    const local = this.query.filters.find(({ dimension }) => isLocal(dimension));
    if (local) {
      const text = `The filter on ${local.dimension.name} hides other nodes' records, so a hop may span several links. To choose among hops, filter on "from" or "to".`;
      notices.push({ severity: 'info', text });
    }
    if (entries.some(({ estimate }) => estimate)) {
      notices.push({
        severity: 'info',
        text: 'Hops marked as estimates compare records that cover different moments or packets.',
      });
    }
    return notices;
  }
}

/** `isOwn`: the crossing holds this hop's traffic and no other, so that its delay is the hop's. */
function addCrossing(totals: HopTotals, crossing: Crossing, share: number, isOwn: boolean): void {
  totals.addInferred(crossing.arrived, share, isOwn ? crossing.mean : NaN);
  if (isOwn && crossing.coverage === 1) totals.addBounds(crossing.arrived, crossing.nearMin, crossing.nearMax);
}

/** Drops unconfirmed hops that skip nodes which other flows show to lie between their ends. */
function withoutShortCuts(entries: readonly HopEntry[]): HopEntry[] {
  const confirmed = groupBy(
    entries.filter(({ isConfirmed }) => isConfirmed),
    ({ from }) => from,
  );
  const reached = new Set(entries.filter(({ isConfirmed, from }) => isConfirmed && from !== ENTRY).map(({ to }) => to));
  const beyond = new Map<string, Set<string>>();
  const skipsNodes = ({ from, to }: HopEntry): boolean => {
    const next = (node: string): string[] => (confirmed.get(node) ?? []).map((hop) => hop.to);
    if (!beyond.has(from)) {
      const nodes = new Set(next(from));
      for (const node of nodes) for (const further of next(node)) nodes.add(further);
      for (const neighbour of next(from)) nodes.delete(neighbour);
      beyond.set(from, nodes);
    }
    return from === ENTRY ? reached.has(to) && !next(from).includes(to) : (beyond.get(from)?.has(to) ?? false);
  };
  return entries.filter((entry) => entry.isConfirmed || !skipsNodes(entry));
}
