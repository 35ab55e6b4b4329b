import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DelayDatabase } from '../../../src/collector/delay-database';
import { dataFolderFor } from '../../../src/collector/durability';
import { dataFolderProblems } from '../../../src/diagnosis/data-folder-problems';
import { ExporterTable } from '../../../src/ingest/exporters/exporter-table';
import { Admission } from '../../../src/listeners/admission';
import type { QueryInput } from '../../../src/model/query';
import type { TableResult } from '../../../src/model/result';
import { parseSettings, type SettingsInput } from '../../../src/model/settings';
import type { Disk } from '../../../src/store/durable/folder';
import { T0 } from '../../support/database';
import { batchMessages, BY_BATCH, countsOf, type Batch } from './batches';
import { watchedDisk } from './watched-disk';

const QUICK_DISK = watchedDisk(() => {});

export interface SiteOptions {
  nowMs?: number;
  settings?: SettingsInput;
  disk?: Disk;
}

/** A collector without sockets or timers, on a clock that the test moves. */
export class Site {
  nowMs: number;
  readonly logs: { level: string; message: string; fields }[] = [];
  readonly database: DelayDatabase;
  readonly exporters: ExporterTable;
  readonly folder;
  private readonly admission: Admission;

  constructor(dataDir: string, { nowMs = T0, settings, disk = QUICK_DISK }: SiteOptions = {}) {
    this.nowMs = nowMs;
    const now = () => this.nowMs;
    const log = (level, message, fields) => void this.logs.push({ level, message, fields });
    const parsed = parseSettings({ memory: '32MiB', ...settings });
    this.database = new DelayDatabase(parsed, { now });
    this.exporters = new ExporterTable(parsed, (sender) => this.database.readerFor(sender), log, now);
    this.admission = new Admission(parsed.allow, this.exporters, log);
    this.folder = dataFolderFor(this.database, this.exporters, log, { dataDir, disk })!;
  }

  receive(message: Uint8Array, sender = '127.0.0.1', port = 5000) {
    this.admission.receiveDatagram(message, sender, port);
  }

  send(batch: Batch) {
    for (const message of batchMessages(batch, this.nowMs)) this.receive(message);
  }

  table(query: QueryInput) {
    return this.database.query({ kind: 'table', from: 0, ...query }) as Promise<TableResult>;
  }

  async counts() {
    return countsOf(await this.table(BY_BATCH));
  }

  get problems() {
    return dataFolderProblems(this.folder.status).map(({ code }) => code);
  }
}

/** Folders and sites that are cleared away after each test of the calling file. */
export function useSites() {
  const folders: string[] = [];
  const sites: Site[] = [];
  afterEach(async () => {
    for (const site of sites.splice(0)) await site.folder.close();
    for (const path of folders.splice(0)) rmSync(path, { recursive: true, force: true });
  });
  return {
    newFolder: () => folders[folders.push(mkdtempSync(join(tmpdir(), 'durability-'))) - 1],
    async open(path: string, options?: SiteOptions) {
      const site = new Site(path, options);
      sites.push(site);
      await site.folder.open();
      return site;
    },
  };
}

export const slotFiles = (path: string) => readdirSync(path).filter((name) => name.startsWith('slot-'));
