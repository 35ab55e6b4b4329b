import { HOUR_MS, MIB } from '../model/units';
import type { ExporterQuota } from './exporter-quota';
import type { RecordLayout } from './record-layout';

const TEMPLATE_BYTES = 24 * MIB;
const TEMPLATE_BYTES_PER_EXPORTER = 4 * MIB;
const HELD_BYTES = 20 * MIB;
const HELD_BYTES_PER_EXPORTER = 8 * MIB;
const DEFAULT_TEMPLATE_LIFETIME_MS = 24 * HOUR_MS;
/** Room is made in batches, so that its cost is spread over many messages. */
const SHRINK_TO = 7 / 8;

/** Memory that exporters share. When it is full the largest quota pays, so a greedy one cannot push out the rest. */
export class Pool {
  usedBytes = 0;
  /** Changes whenever something is added or removed. */
  revision = 0;
  private readonly quotas = new Set<ExporterQuota>();

  constructor(
    private readonly limitBytes: number,
    private readonly quotaBytes: number,
  ) {}

  /** Books memory taken, or with a negative amount, given back. */
  charge(quota: ExporterQuota, bytes: number): void {
    if (quota.usedBytes === 0) this.quotas.add(quota);
    quota.usedBytes += bytes;
    this.usedBytes += bytes;
    this.revision++;
    if (quota.usedBytes === 0) this.quotas.delete(quota);
  }

  /** Restores the limits after `grown` took more. */
  makeRoom(grown: ExporterQuota): void {
    if (grown.usedBytes > this.quotaBytes) grown.shrinkTo(this.quotaBytes * SHRINK_TO);
    while (this.usedBytes > this.limitBytes) {
      let largest = grown;
      for (const quota of this.quotas) if (quota.usedBytes > largest.usedBytes) largest = quota;
      largest.shrinkTo(largest.usedBytes * SHRINK_TO);
    }
  }
}

/** Bounds the templates, sessions and held data of all the exporters of one collector. */
export class DecoderBudget {
  /** How long a template that came by UDP lasts without being sent again. */
  templateLifetimeMs: number;
  /** In files nothing expires, and data waits for its template to the end. */
  readonly fromFile: boolean;
  readonly templates: Pool;
  readonly held: Pool;
  /** By their key. */
  readonly layouts = new Map<string, RecordLayout>();

  constructor(options: { templateLifetimeMs?: number; fromFile?: boolean } = {}) {
    this.templateLifetimeMs = options.templateLifetimeMs ?? DEFAULT_TEMPLATE_LIFETIME_MS;
    this.fromFile = options.fromFile ?? false;
    this.templates = new Pool(TEMPLATE_BYTES, TEMPLATE_BYTES_PER_EXPORTER);
    this.held = new Pool(HELD_BYTES, this.fromFile ? HELD_BYTES : HELD_BYTES_PER_EXPORTER);
  }

  get usedBytes(): number {
    return this.templates.usedBytes + this.held.usedBytes;
  }
}
