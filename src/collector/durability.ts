import type { ExporterTable, SavedExporter } from '../ingest/exporters/exporter-table';
import type { LearnedNames, Names } from '../metadata/names';
import type { Logger } from '../model/logger';
import { MINUTE_MS } from '../model/units';
import { DataFolder } from '../store/durable/data-folder';
import type { Disk } from '../store/durable/folder';
import type { SavedState } from '../store/durable/state-file';
import type { DelayDatabase } from './delay-database';

/** A repeated template only extends its expiry, so that change is saved no more often than this. */
const TEMPLATE_AGE_STEP_MS = MINUTE_MS;

export interface DurabilityOptions {
  /** Without it nothing is written. */
  dataDir?: string;
  disk?: Disk;
}

function savedNames(names: Names): SavedState<LearnedNames> {
  return {
    fileName: 'names',
    revision: () => names.revision,
    pieces: () => names.learnedPieces(),
    restore: (piece) => names.restore(piece),
  };
}

function savedTemplates(exporters: ExporterTable): SavedState<SavedExporter> {
  return {
    fileName: 'templates',
    revision: () => `${exporters.revision} ${Math.floor(exporters.now() / TEMPLATE_AGE_STEP_MS)}`,
    pieces: () => exporters.saved(),
    restore: (piece) => exporters.restore(piece),
  };
}

/** The folder that keeps a collector's rings, names and templates, if it is to have one. */
export function dataFolderFor(
  { store, queue, names }: DelayDatabase,
  exporters: ExporterTable,
  log: Logger,
  { dataDir, disk }: DurabilityOptions,
): DataFolder | undefined {
  if (dataDir === undefined) return undefined;
  const states = [savedTemplates(exporters), savedNames(names)];
  return new DataFolder({ path: dataDir, store, queue, states, log, now: exporters.now, disk });
}
