import { isDeepStrictEqual } from 'node:util';
import type { Names } from '../../metadata/names';
import type { ClickHouseStatus } from '../../model/clickhouse-status';
import type { Logger } from '../../model/logger';
import type { DimensionsResult } from '../../model/result';
import type { Secrets, Settings } from '../../model/settings';
import type { Intake } from '../../store/intake';
import { Connection } from '../connection';
import { reportOf, type CollectorDetail } from '../report';
import { ClickHouseWriter } from './writer';

export interface OutputOptions {
  intake: Intake;
  names: Names;
  dimensions: () => DimensionsResult;
  detail: () => CollectorDetail;
  dataFolder: () => string | undefined;
  log: Logger;
  now: () => number;
}

/** Runs a `ClickHouseWriter` for a collector while its settings have a ClickHouse URL. */
export class ClickHouseOutput {
  private writer: ClickHouseWriter | undefined;
  private settings: Settings | undefined;
  private target: unknown;

  constructor(private readonly options: OutputOptions) {}

  get status(): ClickHouseStatus | undefined {
    return this.writer?.status;
  }

  async configure(settings: Settings, { clickhousePassword, clickhouseCa }: Secrets): Promise<void> {
    if (!settings.clickhouse.url) return this.stop();
    const target = [settings.clickhouse, clickhousePassword, clickhouseCa];
    this.settings = settings;
    if (this.writer && isDeepStrictEqual(target, this.target)) return;
    this.target = target;
    const connection = new Connection(settings.clickhouse, { clickhousePassword, clickhouseCa });
    if (this.writer) await this.writer.reconnect(connection);
    else this.start(connection, settings);
  }

  async maintain(): Promise<void> {
    await this.writer?.maintain();
  }

  async flush(): Promise<void> {
    await this.writer?.flush();
  }

  async stop(): Promise<void> {
    this.options.intake.output = undefined;
    await this.writer?.stop();
    this.writer = undefined;
  }

  private start(connection: Connection, settings: Settings): void {
    const { intake, dimensions, detail, now } = this.options;
    const present = (): string[] => dimensions().dimensions.flatMap(({ name, present }) => (present ? name : []));
    const { batcher } = (this.writer = new ClickHouseWriter(connection, {
      ...this.options,
      report: () => reportOf(this.settings ?? settings, detail(), present(), now()),
    }));
    intake.output = batcher;
  }
}
