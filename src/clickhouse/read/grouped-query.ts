import type { DelayMetric } from '../../model/metrics';
import type { SeriesQuery, TableQuery } from '../../model/query';
import type { Labelled, Notice, Series, SeriesResult, TableResult } from '../../model/result';
import { SECOND_MS } from '../../model/units';
import { caveatsOf, MAX_SERIES_VALUES, tooManyValues } from '../../query/caveats';
import { nameKindOfReader } from '../../query/dimension-readers';
import { chooseStepMs } from '../../query/step';
import { Measures } from './measures';
import { cellSql, describe, isFoldedSql, type Operand } from './operands';
import { listOf } from './parameters';
import { Statement } from './statement';
import type { ClickHouseView } from './view';

interface RankedGroup {
  /** Its values as the server gave them. */
  cells: string[];
  described: Labelled;
  measureCells: unknown[];
}

const valueAlias = (_: unknown, i: number): string => `value${i}`;

/** One `table` or `series` query, grouped, filtered and ranked by the server. */
export class ClickHouseQuery {
  private readonly metrics: DelayMetric[];

  constructor(
    private readonly view: ClickHouseView,
    private readonly query: TableQuery | SeriesQuery,
  ) {
    this.metrics = query.metrics;
  }

  async table(): Promise<TableResult> {
    const measures = new Measures(this.metrics);
    const { top, notices } = await this.rank(measures);
    const rows = top.map(({ described, measureCells }) => ({
      ...described,
      ...Object.fromEntries(measures.valuesOf(measureCells)),
    }));
    return { rows, notices };
  }

  async series(): Promise<SeriesResult> {
    const { top, notices } = await this.rank(new Measures(this.metrics.slice(0, 1)));
    const stepMs = chooseStepMs(this.query, this.view);
    const series = top.map(({ described }): Series => {
      return { ...described, times: [], values: Object.fromEntries(this.metrics.map((metric) => [metric, []])) };
    });
    if (top.length > 0) await this.fill(series, top, stepMs);
    return { stepMs, series, notices };
  }

  private begin(): { statement: Statement; operands: Operand[]; values: string[]; cells: string } {
    const statement = new Statement(this.view, this.query.filters);
    const operands = this.query.groupBy.map((dimension) => statement.operand(dimension));
    const values = operands.map((operand, i) => `${statement.grouped(operand)} AS value${i}`);
    const cells = listOf(
      operands.map((operand, i) => cellSql(operand, `value${i}`)),
      'String',
    );
    return { statement, operands, values, cells };
  }

  private async rank(measures: Measures): Promise<{ top: RankedGroup[]; notices: Notice[] }> {
    const { statement, operands, values, cells } = this.begin();
    const aliases = operands.map(valueAlias);
    const names = operands.map((operand, i) => {
      const kind = nameKindOfReader(operand.reader);
      const isOfOneRouter = `firstRouter = lastRouter AND length(value${i}) = 4`;
      return kind ? `if(${isOfOneRouter}, ${statement.names.index(kind, 'firstRouter', `value${i}`, "''")}, '')` : "''";
    });
    const routers = ['min(router) AS firstRouter', 'max(router) AS lastRouter'];
    // Without keys, or with only a column that an earlier schema lacks, the server makes one group even of no rows.
    const groups = `SELECT ${[...values, ...routers, ...measures.aggregates].join(', ')} ${statement.source()}
      ${aliases.length > 0 ? `GROUP BY ${aliases.join(', ')}` : ''} HAVING count() > 0`;
    const order = `ORDER BY ${[`${measures.score} DESC NULLS LAST`, ...aliases].join(', ')}`;
    // The window functions see all groups, before the LIMIT. Names and cells are computed after it.
    const top = `SELECT *, count() OVER () AS groupCount,
        min(firstRouter) OVER () != max(lastRouter) OVER () AS spansRouters,
        ${listOf(
          operands.map((operand, i) => `max(${isFoldedSql(operand, `value${i}`)}) OVER ()`),
          'UInt8',
        )} AS folded
      FROM (${groups}) ${order} LIMIT ${statement.parameters.of(this.query.limit, 'UInt32')}`;
    const [rows, undecidedFilters] = await Promise.all([
      statement.rows(`SELECT groupCount, spansRouters, folded, ${cells}, ${listOf(names, 'String')},
        ${measures.aliases.join(', ')} FROM (${top}) ${order}`),
      statement.undecidedFilters(),
    ]);

    const [groupCount = 0, spansRouters = 0, folded = []] = (rows[0] ?? []) as [number?, number?, number[]?];
    const notices = caveatsOf(this.query, {
      store: 'clickhouse',
      groupCount: Number(groupCount),
      foldedGroups: this.query.groupBy.filter((_, i) => folded[i]).map(({ name }) => name),
      undecidedFilters,
      spansRouters: Boolean(spansRouters),
      shortenedUntilMs: null,
    });
    const ranked = rows.map(([, , , cells, names, ...measureCells]) => {
      return {
        cells: cells as string[],
        described: describe(operands, cells as string[], names as string[]),
        measureCells,
      };
    });
    return { top: ranked, notices };
  }

  private async fill(series: Series[], top: RankedGroup[], stepMs: number): Promise<void> {
    const { statement, operands, values, cells } = this.begin();
    const { parameters } = statement;
    const measures = new Measures(this.metrics);
    const aliases = operands.map(valueAlias);
    const wanted = operands.map((_, i) => `${parameters.texts(top.map(({ cells }) => cells[i]))} AS cell${i}`);
    const wantedValues = operands.map(({ isName }, i) => (isName ? `cell${i}` : `unhex(cell${i})`));
    const isTop = `AND (${aliases.join(', ')}) IN (SELECT ${wantedValues.join(', ')} FROM system.one ARRAY JOIN ${wanted.join(', ')})`;
    const seconds = parameters.of(stepMs / SECOND_MS, 'UInt64');
    const step = `intDiv(toUInt32(time), ${seconds}) * ${seconds} AS step`;
    const points = `SELECT ${[step, ...values, ...measures.aggregates].join(', ')} ${statement.source()}
      ${operands.length > 0 ? isTop : ''} GROUP BY ${['step', ...aliases].join(', ')}`;
    const maxPoints = Math.floor(MAX_SERIES_VALUES / this.metrics.length);

    const byCells = new Map(top.map(({ cells }, place) => [JSON.stringify(cells), series[place]]));
    let pointCount = 0;
    await statement.eachRow(
      `SELECT step, ${cells}, ${measures.aliases.join(', ')} FROM (${points}) ORDER BY step LIMIT ${maxPoints + 1}`,
      ([seconds, cells, ...measureCells]) => {
        if (++pointCount > maxPoints) throw tooManyValues();
        const one = byCells.get(JSON.stringify(cells));
        one?.times.push(Number(seconds) * SECOND_MS);
        for (const [metric, value] of measures.valuesOf(measureCells)) one?.values[metric]?.push(value);
      },
    );
  }
}
