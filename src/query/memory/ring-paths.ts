import type { HopsAnswer } from '../../model/answer';
import { ENTRY, NONE } from '../../model/dimensions';
import type { ChangesQuery, HopsQuery } from '../../model/query';
import type { ChangesResult, Labels } from '../../model/result';
import type { Work } from '../../store/work';
import type { FlowFindings } from '../caveats';
import { ChangesAnalysis } from '../paths/changes';
import type { Flow } from '../paths/flow';
import { DEFAULT_FLOW_BY, defaultFlowReaders, hasInnerHeader, hopEndReaders } from '../paths/flow-readers';
import { HopsAnalysis } from '../paths/hops';
import type { TimeRange } from '../time-range';
import type { KeyRole } from './key-filter';
import { RingFlows } from './ring-flows';
import type { RingView } from './ring-view';

function* feedFlows(
  view: RingView,
  query: HopsQuery | ChangesQuery,
  role: KeyRole,
  addFlow: (flow: Flow) => void,
): Work<FlowFindings> {
  const source = new RingFlows(
    view,
    query,
    query.flowBy ? view.readers(query.flowBy) : defaultFlowReaders(view.names),
    role,
  );
  const { flows, groups } = source;
  const labelsOf = (flow: number): Labels => {
    const { labels } = flows.describe(flow);
    if (query.flowBy || !hasInnerHeader(flows.sampleKey(flow))) return labels;
    return Object.fromEntries(DEFAULT_FLOW_BY.map(([outer, inner]) => [inner, labels[outer]]));
  };
  yield* source.forEach((subflows, flow) => addFlow({ subflows, labels: () => labelsOf(flow) }));
  const { shortenedUntilMs } = view;
  return {
    store: 'rings',
    foldedFlows: flows.folded,
    foldedGroups: groups.folded,
    undecidedFilters: flows.filter.undecided,
    shortenedUntilMs,
  };
}

export function* ringHops(view: RingView, query: HopsQuery, untilMs: number): Work<HopsAnswer> {
  const { spanMs, resolutionMs, cadenceMs, names } = view;
  const { periods } = view.stored;
  const timing = {
    spanMs,
    resolutionMs,
    cadenceMs,
    firstMs: periods[0]?.startMs ?? 0,
    lastMs: periods.at(-1)?.startMs ?? 0,
    untilMs,
  };
  const analysis = new HopsAnalysis(query, timing, (address) => names.nodeAt(address));
  const findings = yield* feedFlows(view, query, 'untracedNode', (flow) => analysis.addFlow(flow));
  if (!view.hasTracedHops) return analysis.result(findings);

  const traced = new RingFlows(view, query, hopEndReaders(names), 'hop');
  yield* traced.forEach((subflows, hop) => {
    const { ioamNode, hopTo } = traced.flows.describe(hop).labels;
    for (const subflow of subflows) analysis.addTraced(ioamNode === NONE ? ENTRY : ioamNode, hopTo, subflow);
  });
  return analysis.result({
    ...findings,
    foldedGroups: new Set([...findings.foldedGroups, ...traced.groups.folded]),
    undecidedFilters: new Set([...findings.undecidedFilters, ...traced.flows.filter.undecided]),
  });
}

/** `view` must cover the wider range that `rangeWithContext` returns for `range`. */
export function* ringChanges(view: RingView, query: ChangesQuery, range: TimeRange): Work<ChangesResult> {
  const analysis = new ChangesAnalysis(query, range, view.resolutionMs, (address) => view.names.nodeAt(address));
  return analysis.result(yield* feedFlows(view, query, 'node', (flow) => analysis.addFlow(flow)));
}
