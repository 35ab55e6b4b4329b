import { Names } from '../../metadata/names';
import type { HopsAnswer } from '../../model/answer';
import { builtInDimension, type DimensionName, ENTRY, NONE } from '../../model/dimensions';
import type { ChangesQuery, HopsQuery } from '../../model/query';
import type { ChangesResult } from '../../model/result';
import type { FlowFindings } from '../../query/caveats';
import type { KeyRole } from '../../query/memory/key-filter';
import { ChangesAnalysis } from '../../query/paths/changes';
import type { Flow, NodeAt } from '../../query/paths/flow';
import { DEFAULT_FLOW_BY, hopEndReaders } from '../../query/paths/flow-readers';
import { HopsAnalysis } from '../../query/paths/hops';
import type { TimeRange } from '../../query/time-range';
import { innermost, ClickHouseFlows, type ClickHouseFlow } from './flows';
import type { Operand } from './operands';
import { Statement } from './statement';
import type { ClickHouseView } from './view';

function flowOperands(statement: Statement, { flowBy }: HopsQuery | ChangesQuery, role: KeyRole): Operand[] {
  if (role === 'hop') {
    return hopEndReaders(new Names()).map((reader) => ({
      sql: statement.names.node(reader.dimension.name),
      isName: true,
      reader,
    }));
  }
  const operand = (name: DimensionName): Operand => statement.operand(builtInDimension(name));
  return (
    flowBy?.map((dimension) => statement.operand(dimension)) ??
    DEFAULT_FLOW_BY.map(([outer, inner]) => innermost(operand(outer), operand(inner)))
  );
}

async function readFlows(
  view: ClickHouseView,
  query: HopsQuery | ChangesQuery,
  role: KeyRole,
  visit: (flow: ClickHouseFlow) => void,
): Promise<Required<FlowFindings>> {
  const statement = new Statement(view, query.filters, role);
  const source = new ClickHouseFlows(statement, query, flowOperands(statement, query, role));
  await source.forEach(visit);
  const { foldedFlows, foldedGroups } = source;
  const undecidedFilters = await statement.undecidedFilters();
  return { store: 'clickhouse', foldedFlows, foldedGroups, undecidedFilters, shortenedUntilMs: null };
}

/** Renames a tunnelled flow's labels to the dimensions of the inner header. */
function labelled(query: HopsQuery | ChangesQuery, flow: ClickHouseFlow): Flow {
  if (query.flowBy || !flow.hasInnerHeader) return flow;
  const labels: Flow['labels'] = () => {
    const outerLabels = flow.labels();
    return Object.fromEntries(DEFAULT_FLOW_BY.map(([outer, inner]) => [inner, outerLabels[outer]]));
  };
  return { subflows: flow.subflows, labels };
}

async function readNodeAt(view: ClickHouseView): Promise<NodeAt> {
  const statement = new Statement(view, []);
  const read = async (kind: 'node' | 'address'): Promise<Map<string, string>> =>
    new Map((await statement.rows(statement.names.select(kind))) as [string, string][]);
  const [routers, nodes] = [await read('address'), await read('node')];
  const unnamed = new Names();
  return (address) => {
    const router = routers.get(address);
    return router === undefined ? address : (nodes.get(router) ?? unnamed.node(router));
  };
}

export async function clickHouseHops(view: ClickHouseView, query: HopsQuery): Promise<HopsAnswer> {
  const analysis = new HopsAnalysis(query, view, await readNodeAt(view));
  const inferred = await readFlows(view, query, 'untracedNode', (flow) => analysis.addFlow(labelled(query, flow)));
  const traced = await readFlows(view, query, 'hop', ({ subflows, labels }) => {
    const { ioamNode, hopTo } = labels();
    for (const subflow of subflows) analysis.addTraced(ioamNode === NONE ? ENTRY : ioamNode, hopTo, subflow);
  });
  return analysis.result({
    ...inferred,
    foldedGroups: new Set([...inferred.foldedGroups, ...traced.foldedGroups]),
    undecidedFilters: new Set([...inferred.undecidedFilters, ...traced.undecidedFilters]),
  });
}

/** `view` must cover the wider range that `rangeWithContext` returns for `range`. */
export async function clickHouseChanges(
  view: ClickHouseView,
  query: ChangesQuery,
  range: TimeRange,
): Promise<ChangesResult> {
  const analysis = new ChangesAnalysis(query, range, view.resolutionMs, await readNodeAt(view));
  return analysis.result(await readFlows(view, query, 'node', (flow) => analysis.addFlow(labelled(query, flow))));
}
