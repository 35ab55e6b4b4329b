import { ioamRouter, type NameEntry } from '../../metadata/names';
import type { NameKind } from '../../model/dimension-row';
import { bareRouterSql, numberSql } from './format-sql';
import type { Parameters } from './parameters';

/**
 * Looks up names inside a statement. The reader's own settings win, and then the latest name that a collector wrote.
 */
export class NamesSql {
  private readonly definitions = new Map<NameEntry['kind'], string>();

  constructor(
    private readonly table: string,
    private readonly ownNames: readonly NameEntry[],
    private readonly parameters: Parameters,
  ) {}

  /** The WITH clause that must precede the statement. */
  get preamble(): string {
    return this.definitions.size > 0 ? `WITH ${[...this.definitions.values()].join(',\n')}\n` : '';
  }

  node(router: string): string {
    return this.lookUp('node', routerSql(router), bareRouterSql(router));
  }

  /** The name of a router's interface or VRF. */
  index(kind: NameKind, router: string, index: string, fallback: string): string {
    return this.lookUp(kind, `concat(${routerSql(router)}, ' ', ${numberSql(index)})`, fallback);
  }

  /** Selects `subject` and `latest`, its name. */
  select(kind: NameEntry['kind']): string {
    const own = this.ownNames.filter((entry) => entry.kind === kind);
    const [subjects, names] = (['subject', 'name'] as const).map((field) =>
      this.parameters.texts(own.map((entry) => entry[field])),
    );
    return `SELECT subject, argMax(name, rank) AS latest FROM (
        SELECT subject, name, toFloat64(writtenAt) AS rank FROM ${this.table} WHERE kind = '${kind}'
        UNION ALL SELECT subject, name, inf FROM system.one ARRAY JOIN ${subjects} AS subject, ${names} AS name
      ) GROUP BY subject`;
  }

  private lookUp(kind: NameEntry['kind'], subject: string, fallback: string): string {
    const alias = `${kind}Names`;
    if (!this.definitions.has(kind)) {
      const arrays = `(arrayPushBack(groupArray(subject), ''), arrayPushBack(groupArray(latest), ''))`;
      this.definitions.set(kind, `assumeNotNull((SELECT ${arrays} FROM (${this.select(kind)}))) AS ${alias}`);
    }
    return `transform(${subject}, ${alias}.1, ${alias}.2, ${fallback})`;
  }
}

/** The text that identifies a router in `Names`. */
const routerSql = (router: string): string =>
  `concat(if(length(${router}) = 8, '${ioamRouter('')}', ''), ${bareRouterSql(router)})`;
