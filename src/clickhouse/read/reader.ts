import { resolveExtraDimension } from '../../ingest/key-plan/extra-dimensions';
import { DelayRules } from '../../ingest/rules';
import { Names, type NameEntry } from '../../metadata/names';
import type { Answer } from '../../model/answer';
import { type Dimension, type ExtraDimension, findDimension, infoOf, withExtras } from '../../model/dimensions';
import { PathDelayError } from '../../model/errors';
import { parseQuery, type QueryInput, type ValuesInput } from '../../model/query';
import type { DimensionsResult, Notice, ValuesResult } from '../../model/result';
import type { DelayService } from '../../model/service';
import type { Secrets, Settings } from '../../model/settings';
import type { Status } from '../../model/status';
import { SECOND_MS } from '../../model/units';
import { rangeWithContext } from '../../query/paths/changes';
import { type QuerySource, runQuery } from '../../query/run';
import { suggestValues } from '../../query/suggestions';
import { DEFAULT_RANGE_MS, rangeOf, type TimeRange } from '../../query/time-range';
import { Connection } from '../connection';
import type { CollectorDetail, CollectorSummary } from '../report';
import { keyColumnsOf } from '../schema/columns';
import { readSchema, requireTables } from '../schema/migrate';
import { fleetHealth, fleetProblems, fleetStatus, isRemembered, type DetailedMember, type Member } from './fleet';
import { ClickHouseQuery } from './grouped-query';
import { clickHouseChanges, clickHouseHops } from './paths';
import { OVERFLOW_MODES, ClickHouseView, type ClickHouseContext } from './view';

/** Metadata is cached briefly, so that the panels of one dashboard share one read of it. */
const METADATA_CACHE_MS = SECOND_MS;
const MAX_COLLECTORS = 1000;

/** What must be read from ClickHouse before any query: the schema, the user's profile and the collectors. */
interface Metadata extends Pick<ClickHouseContext, 'retention' | 'keyColumns' | 'mayChangeSettings' | 'cadenceMs'> {
  members: Member[];
  dimensions: Dimension[];
}

/** Answers from what collectors wrote to ClickHouse. It needs only the right to read, and keeps no data. */
export class ClickHouseReader implements DelayService {
  private readonly connection: Connection;
  private readonly names = new Names();
  private readonly ownNames: NameEntry[];
  private readonly ownExtras: ExtraDimension[];
  private latest: { metadata: Promise<Metadata>; until: number } | undefined;

  constructor(
    settings: Settings,
    secrets: Secrets,
    private readonly now: () => number = Date.now,
  ) {
    this.ownExtras = new DelayRules(settings).extras;
    this.names.configure(settings);
    this.ownNames = [...this.names.entries()];
    this.connection = new Connection(settings.clickhouse, secrets);
  }

  async query(input: QueryInput, signal?: AbortSignal): Promise<Answer> {
    const metadata = await this.metadata();
    const query = parseQuery(input, metadata.dimensions);
    const problems = fleetProblems(metadata.members);
    const outage = problems.find(({ severity }) => severity === 'error');
    if (query.strict && outage) throw new PathDelayError('listener_down', `${outage.message} ${outage.mend}`);

    const result = await runQuery(query, rangeOf(query, this.now(), DEFAULT_RANGE_MS), this.source(metadata, signal));
    const notices = problems.map(({ message, mend }): Notice => ({
      severity: 'warning',
      text: `New data may be missing. ${message} ${mend}`,
    }));
    return { ...result, notices: [...notices, ...result.notices] };
  }

  async dimensions(): Promise<DimensionsResult> {
    const { dimensions, members } = await this.metadata();
    const present = new Set(members.flatMap(({ summary }) => summary.presentDimensions));
    return {
      dimensions: dimensions.map((dimension) => ({ ...infoOf(dimension), present: present.has(dimension.name) })),
    };
  }

  async values(input: ValuesInput, signal?: AbortSignal): Promise<ValuesResult> {
    const metadata = await this.metadata();
    return suggestValues(input, metadata.dimensions, (query) =>
      this.source(metadata, signal).table(query, rangeOf(query, this.now(), Infinity)),
    );
  }

  async status(signal?: AbortSignal): Promise<Status> {
    await this.metadata();
    return fleetStatus(this.connection.settings.url ?? '', await this.detailedMembers(signal), this.now());
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private source(metadata: Metadata, signal: AbortSignal | undefined): QuerySource {
    const context = { ...metadata, connection: this.connection, ownNames: this.ownNames, nowMs: this.now(), signal };
    const view = (range: TimeRange): Promise<ClickHouseView> => ClickHouseView.open(context, range);
    return {
      table: async (query, range) => new ClickHouseQuery(await view(range), query).table(),
      series: async (query, range) => new ClickHouseQuery(await view(range), query).series(),
      hops: async (query, range) => clickHouseHops(await view(range), query),
      changes: async (query, range) =>
        clickHouseChanges(await view(rangeWithContext(range, metadata.cadenceMs)), query, range),
      healthRows: async () => fleetHealth(await this.detailedMembers(signal)),
    };
  }

  private metadata(): Promise<Metadata> {
    if (this.latest && performance.now() < this.latest.until) return this.latest.metadata;
    const latest = (this.latest = { metadata: this.readMetadata(), until: Infinity });
    latest.metadata.then(
      () => (latest.until = performance.now() + METADATA_CACHE_MS),
      () => (latest.until = 0),
    );
    return latest.metadata;
  }

  private async readMetadata(): Promise<Metadata> {
    const mayChangeSettings = await this.checkProfile();
    const schema = await readSchema(this.connection);
    requireTables(schema, this.connection);
    const members = (await this.readMembers('summary')).map(([member]) => member);
    const extras = [...this.ownExtras];
    for (const extra of members.flatMap(({ summary }) => summary.extraDimensions)) {
      if (!findDimension(extra.name, extras)) extras.push(resolveExtraDimension(extra, 0));
    }
    const cadences = members
      .filter(isRemembered)
      .flatMap(({ summary }) => summary.cadencesSeconds)
      .sort((a, b) => a - b);
    const cadenceMs = (cadences[cadences.length >> 1] ?? 0) * SECOND_MS;
    return {
      retention: schema.retention,
      keyColumns: keyColumnsOf(schema.version),
      mayChangeSettings,
      cadenceMs,
      members,
      dimensions: withExtras(extras),
    };
  }

  /** Returns whether the user may change settings. Throws if it may not and its profile allows partial answers. */
  private async checkProfile(): Promise<boolean> {
    const { connection } = this;
    const modes = OVERFLOW_MODES.map((name) => `toString(getSetting('${name}')) != 'throw'`).join(' OR ');
    const [row] = await connection.rows({
      sql: `SELECT getSetting('readonly') = 1, ${modes} OR getSetting('skip_unavailable_shards')`,
    });
    if (!row) throw new PathDelayError('wrong_url', `${connection.title} gave an empty answer. Check clickhouse.url.`);
    const [isReadOnly, cutsAnswers] = row.map(Number);
    if (!isReadOnly || !cutsAnswers) return !isReadOnly;
    throw new PathDelayError(
      'invalid_settings',
      `The profile of the ClickHouse user "${connection.settings.user}" lets the server give partial answers. ` +
        'Leave its overflow modes at "throw" and skip_unavailable_shards off, or set readonly = 2.',
    );
  }

  /** Each collector, most recent report first, with the text of `column`. */
  private async readMembers(column: 'summary' | 'detail', signal?: AbortSignal): Promise<[Member, string][]> {
    const sql = `SELECT name, dateDiff('millisecond', max(writtenAt), now64(3)) AS age,
        argMax(summary, writtenAt), argMax(${column}, writtenAt)
      FROM ${this.connection.table('collectors')} GROUP BY name ORDER BY age LIMIT ${MAX_COLLECTORS}`;
    return (await this.connection.rows({ sql, signal })).map(([name, age, summary, text]) => [
      {
        name: name as string,
        ageMs: Math.max(0, Number(age)),
        summary: JSON.parse(summary as string) as CollectorSummary,
      },
      text as string,
    ]);
  }

  private async detailedMembers(signal: AbortSignal | undefined): Promise<DetailedMember[]> {
    const ownName = new Map(
      this.ownNames.filter(({ kind }) => kind === 'node').map(({ subject, name }) => [subject, name]),
    );
    const members = (await this.readMembers('detail', signal)).filter(([member]) => isRemembered(member));
    return members.map(([member, text]) => {
      const detail = JSON.parse(text) as CollectorDetail;
      for (const row of detail.health) row.node = ownName.get(row.exporter) ?? row.node;
      for (const exporter of detail.status.exporters) exporter.node = ownName.get(exporter.address) ?? exporter.node;
      return { ...member, ...detail };
    });
  }
}
