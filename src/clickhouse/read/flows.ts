import { builtInDimension, OTHER } from '../../model/dimensions';
import type { ChangesQuery, HopsQuery } from '../../model/query';
import type { Labels } from '../../model/result';
import { SECOND_MS } from '../../model/units';
import { tooLarge } from '../../query/caveats';
import { nameKindOfReader } from '../../query/dimension-readers';
import { FINER, MAX_BUCKETS, MAX_LABEL_SETS, MAX_SAMPLES_PER_FLOW } from '../../query/memory/ring-flows';
import {
  MAX_SUBFLOWS_PER_FLOW,
  FORWARDING_DIMENSIONS,
  type Group,
  type Subflow,
  type Sample,
  type ForwardingEntry,
} from '../../query/paths/flow';
import { hopLimitReader } from '../../query/paths/flow-readers';
import { MEASURE_COLUMNS } from '../schema/columns';
import { measureOf } from './measures';
import { cellSql, describe, type Operand } from './operands';
import { listOf } from './parameters';
import type { Statement } from './statement';

const SAMPLE_COLUMNS = ['min', 'max', 'sum', 'weight', 'packets', 'records'] as const;
const HAS_INNER_HEADER = "(innerSourceAddress != '' OR innerDestinationAddress != '')";

/** A subflow as the server gives it. `members` has a list for each dimension that is grouped by. */
type SubflowRow = [
  flow: string[],
  forwarding: string[],
  members: string[][],
  names: string[],
  router: string,
  hasInner: number,
  samples: unknown[][],
];

export interface ClickHouseFlow {
  subflows: Subflow[];
  labels: () => Labels;
  hasInnerHeader: boolean;
}

/** Chooses between a dimension of the outer header and the inner one that replaces it in a tunnel. */
export const innermost = (outer: Operand, inner: Operand): Operand => ({
  ...outer,
  sql: `if(${HAS_INNER_HEADER}, ${inner.sql}, ${outer.sql})`,
});

function sampleOf([seconds, ...cells]: unknown[]): Sample {
  const [min, max, sum, weight, packets, records] = SAMPLE_COLUMNS.map((column, i) => measureOf(column, cells[i]));
  return { timeMs: Number(seconds) * SECOND_MS, min, max, sum, weight, packets, records };
}

const combinations = (lists: string[][]): string[][] =>
  lists.reduce<string[][]>((starts, list) => starts.flatMap((start) => list.map((item) => [...start, item])), [[]]);

/** Has ClickHouse group the buckets into subflows, and reads them flow by flow. */
export class ClickHouseFlows {
  readonly foldedFlows = new Set<string>();
  readonly foldedGroups = new Set<string>();
  private readonly forwardingOperands: Operand[];
  private readonly groupOperands: Operand[];
  private readonly forwardingEntries = new Map<string, ForwardingEntry>();
  private readonly groups = new Map<string, { group: Group; router: string }>();
  private readonly groupLists = new Map<string, Group[]>();

  constructor(
    private readonly statement: Statement,
    query: HopsQuery | ChangesQuery,
    private readonly flowOperands: Operand[],
  ) {
    this.groupOperands = query.groupBy.map((dimension) => statement.operand(dimension));
    this.forwardingOperands = [
      ...FORWARDING_DIMENSIONS.map((name) => statement.operand(builtInDimension(name))),
      { sql: 'hopLimit', isName: false, reader: hopLimitReader() },
    ];
    statement.readFlows();
  }

  /** Visits each flow, except those that have a `flowBy` value folded into `(other)`. */
  async forEach(visit: (flow: ClickHouseFlow) => void): Promise<void> {
    const { statement } = this;
    // Counting stops at the limit, so that too long a range is refused before anything is sorted.
    const [[count]] = await statement.rows(
      `SELECT count(), 0 FROM (SELECT 1 ${statement.source()} LIMIT ${MAX_BUCKETS})`,
    );
    if (Number(count) >= MAX_BUCKETS)
      throw tooLarge(`The range holds more than ${MAX_BUCKETS} buckets.`, 'Shorten it, or add a filter.');
    if (Number(count) === 0) return;

    let rows: SubflowRow[] = [];
    let sampleCount = 0;
    const finishFlow = (): void => {
      const flow = rows.length > 0 && this.flowOf(rows);
      if (flow) visit(flow);
      rows = [];
      sampleCount = 0;
    };
    await statement.eachRow(this.sql(), (cells) => {
      const row = cells as SubflowRow;
      if (rows[0]?.[0].some((cell, i) => cell !== row[0][i])) finishFlow();
      sampleCount += row[6].length;
      if (sampleCount > MAX_SAMPLES_PER_FLOW)
        throw tooLarge(`One flow has more than ${MAX_SAMPLES_PER_FLOW} buckets.`, FINER);
      if (rows.push(row) > MAX_SUBFLOWS_PER_FLOW)
        throw tooLarge(`One flow takes more than ${MAX_SUBFLOWS_PER_FLOW} ways through its nodes.`, FINER);
    });
    finishFlow();
  }

  private sql(): string {
    const { statement, flowOperands, forwardingOperands, groupOperands } = this;
    const keys = [
      ...flowOperands.map((operand, i) => [statement.grouped(operand), `flow${i}`]),
      ...forwardingOperands.map(({ sql }, i) => [sql, `forwarding${i}`]),
      ...groupOperands.map((operand, i) => [statement.members(operand), `members${i}`]),
    ];
    const aliases = keys.map(([, alias]) => alias).join(', ');
    const measures = SAMPLE_COLUMNS.map((column) => MEASURE_COLUMNS[column]);
    const buckets = `SELECT ${keys.map((key) => key.join(' AS ')).join(', ')}, toUInt32(time) AS seconds,
        min(router) AS firstRouter, max(router) AS lastRouter, max(${HAS_INNER_HEADER}) AS hasInner,
        ${measures.map(({ merge, name }) => `${merge}(${name}) AS all_${name}`).join(', ')}
      ${statement.source()} GROUP BY ${aliases}, seconds`;
    const sample = `[toFloat64(seconds), ${measures.map(({ name }) => `toFloat64(all_${name})`).join(', ')}]`;

    const cells = (operands: Operand[], alias: string): string =>
      listOf(
        operands.map((operand, i) => cellSql(operand, alias + i)),
        'String',
      );
    const members = groupOperands.map((operand, i) => `arrayMap(member -> ${cellSql(operand, 'member')}, members${i})`);
    const names = groupOperands.map((operand, i) => {
      const kind = nameKindOfReader(operand.reader);
      return kind
        ? `if(length(members${i}[1]) = 4, ${statement.names.index(kind, 'min(firstRouter)', `members${i}[1]`, "''")}, '')`
        : "''";
    });
    return `SELECT ${cells(flowOperands, 'flow')}, ${cells(forwardingOperands, 'forwarding')},
        ${listOf(members, 'Array(String)')}, ${listOf(names, 'String')},
        if(min(firstRouter) = max(lastRouter), hex(min(firstRouter)), 'several'), argMin(hasInner, seconds),
        arraySort(groupArray(${MAX_SAMPLES_PER_FLOW + 1})(${sample}))
      FROM (${buckets}) GROUP BY ${aliases}
      ORDER BY ${[...flowOperands.map((_, i) => `flow${i}`), 'min(seconds)'].join(', ')}, ${aliases}`;
  }

  private flowOf(rows: SubflowRow[]): ClickHouseFlow | undefined {
    const [[cells, , , , , hasInner]] = rows;
    const folded = this.flowOperands.filter((operand, i) => isFoldedCell(operand, cells[i]));
    for (const { reader } of folded) this.foldedFlows.add(reader.dimension.name);
    if (folded.length > 0) return undefined;

    const subflows = rows.map((row) => {
      return { forwarding: this.forwardingOf(row[1]), groups: this.groupsOf(row), samples: row[6].map(sampleOf) };
    });
    if (this.forwardingEntries.size > MAX_LABEL_SETS || this.groups.size > MAX_LABEL_SETS) {
      throw tooLarge(
        `The flows take more than ${MAX_LABEL_SETS} different ways through their nodes, or fall in that many groups.`,
      );
    }
    return { subflows, labels: () => describe(this.flowOperands, cells, []).labels, hasInnerHeader: Boolean(hasInner) };
  }

  private forwardingOf(cells: string[]): ForwardingEntry {
    return obtain(this.forwardingEntries, cells, () => {
      const { labels } = describe(this.forwardingOperands, cells, []);
      return { ...labels, hopLimit: Number(labels.hopLimit) || 0 } as ForwardingEntry;
    });
  }

  private groupsOf([, , members, names, router]: SubflowRow): Group[] {
    const { groupOperands: operands } = this;
    const groups = combinations(members).map((cells) => {
      const known = obtain(this.groups, cells, () => {
        operands.forEach(
          (operand, i) => isFoldedCell(operand, cells[i]) && this.foldedGroups.add(operand.reader.dimension.name),
        );
        return { group: describe(operands, cells, names), router };
      });
      // An index has a name only if all the group's records come from one router.
      if (known.router !== router || router === 'several') delete known.group.names;
      return known.group;
    });
    return obtain(this.groupLists, members, () => groups);
  }
}

const isFoldedCell = ({ isName }: Operand, cell: string): boolean => (isName ? cell === OTHER : cell.length === 2);

/** Returns the same object for equal cells, because the analyses compare these objects by identity. */
function obtain<T>(known: Map<string, T>, cells: unknown, make: () => T): T {
  const key = JSON.stringify(cells);
  let value = known.get(key);
  if (value === undefined) known.set(key, (value = make()));
  return value;
}
