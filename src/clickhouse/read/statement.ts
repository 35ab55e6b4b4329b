import type { Dimension } from '../../model/dimensions';
import type { Filter } from '../../model/query';
import { needsFlowDetail } from '../../query/dimension-readers';
import type { KeyRole } from '../../query/memory/key-filter';
import type { Row } from '../connection';
import { FilterSql } from './filter-sql';
import { membersSql } from './format-sql';
import { NamesSql } from './names-sql';
import { operandOf, type Operand } from './operands';
import { allOf, anyOf, Parameters } from './parameters';
import type { ClickHouseView } from './view';

const ROLES: Record<KeyRole, string> = {
  node: "hopTo = ''",
  untracedNode: "hopTo = '' AND traced = ''",
  hop: "hopTo != ''",
};

/** Builds the parts of one SQL statement over a view's buckets. */
export class Statement {
  readonly parameters = new Parameters();
  readonly names: NamesSql;
  private readonly filters: FilterSql[];
  private needsFlows = false;

  constructor(
    private readonly view: ClickHouseView,
    filters: readonly Filter[],
    private readonly role: KeyRole = 'node',
  ) {
    const { connection, ownNames } = view.context;
    this.names = new NamesSql(connection.table('names'), ownNames, this.parameters);
    this.filters = filters.map((filter) => new FilterSql(filter, this.operand(filter.dimension), this.parameters));
  }

  operand(dimension: Dimension): Operand {
    const { names, parameters, view } = this;
    const operand = operandOf(dimension, { names, parameters, keyColumns: view.context.keyColumns });
    this.needsFlows ||= needsFlowDetail(operand.reader);
    return operand;
  }

  /** Makes the statement read whole flow keys, whatever its operands are. */
  readFlows(): void {
    this.needsFlows = true;
  }

  /** An array of the values that a row is grouped under. For a list, these are the members that pass its filters. */
  members({ sql, reader }: Operand): string {
    if (reader.memberWords === 0) return `[${sql}]`;
    const own = this.filters.filter(({ operand }) => operand.reader.dimension === reader.dimension);
    const isWanted = `length(member) < 4 OR ${allOf(own.map((filter) => filter.passesValue('member')))}`;
    return `arrayFilter(member -> ${isWanted}, arrayDistinct(${membersSql(sql, 4 * reader.memberWords)}))`;
  }

  /** The operand's value, in one row for each of a list's members. */
  grouped(operand: Operand): string {
    return operand.reader.memberWords === 0 ? operand.sql : `arrayJoin(${this.members(operand)})`;
  }

  /**
   * `FROM … WHERE …` for the buckets that pass the filters. Call it after creating all operands: they choose the table.
   */
  source(): string {
    return this.sourceWhere(this.filters.map(({ passes }) => passes));
  }

  eachRow(sql: string, onRow: (row: Row) => void): Promise<void> {
    return this.view.eachRow(this.names.preamble + sql, this.parameters, onRow);
  }

  rows(sql: string): Promise<Row[]> {
    return this.view.rows(this.names.preamble + sql, this.parameters);
  }

  /** Dimensions that a filter could not test because they were folded, in buckets that no other filter excludes. */
  async undecidedFilters(): Promise<string[]> {
    const guessing = this.filters.flatMap(({ isGuess, operand }) =>
      isGuess ? [{ isGuess, name: operand.reader.dimension.name }] : [],
    );
    if (guessing.length === 0) return [];
    const source = this.sourceWhere([
      anyOf(guessing.map(({ isGuess }) => isGuess)),
      ...this.filters.map(({ passes, isGuess }) => (isGuess ? anyOf([passes, isGuess]) : passes)),
    ]);
    const lastGuess = guessing.map(({ isGuess }, i) => `${isGuess}, ${i}`).reverse();
    const rows = await this.rows(
      `SELECT multiIf(${lastGuess.join(', ')}, 0) AS guess, 0 ${source} GROUP BY guess ORDER BY guess`,
    );
    return [...new Set(rows.map(([i]) => guessing[Number(i)].name))];
  }

  private sourceWhere(conditions: string[]): string {
    const source = this.view.source(this.needsFlows ? 'flows' : 'paths', this.parameters);
    return `${source} AND ${allOf([ROLES[this.role], ...conditions])}`;
  }
}
