import { HOUR_MS, MIB } from '../model/units';
import type { ExporterQuota } from './exporter-quota';
import type { RecordLayout } from './record-layout';

const TEMPLATE_BYTES = 24 * MIB;
const TEMPLATE_BYTES_PER_EXPORTER = 4 * MIB;
const HELD_BYTES = 20 * MIB;
const HELD_BYTES_PER_EXPORTER = 8 * MIB;
const DEFAULT_TEMPLATE_LIFETIME_MS = 24 * HOUR_MS;
/** Memory is freed down to this share, so that the cost of evicting is spread over many messages. */
const SHRINK_TO = 7 / 8;

/**
 * Memory that all exporters share. When it is full, the exporter that uses the most has to free some, so that one
 * exporter cannot push out the others.
 */
export class Pool {
  usedBytes = 0;
  /** Changes whenever something is added or removed. */
  revision = 0;
  private readonly quotas = new Set<ExporterQuota>();

  constructor(
    private readonly limitBytes: number,
    private readonly quotaBytes: number,
  ) {}

  /** Accounts for memory that was taken or, if `bytes` is negative, freed. */
  charge(quota: ExporterQuota, bytes: number): void {
    if (quota.usedBytes === 0) this.quotas.add(quota);
    quota.usedBytes += bytes;
    this.usedBytes += bytes;
    this.revision++;
    if (quota.usedBytes === 0) this.quotas.delete(quota);
  }

  /** Evicts until both limits hold again. `grown` is the quota that has just taken more memory. */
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
  /** When reading files, nothing expires, and data sets wait for their template until the end of the input. */
  readonly fromFile: boolean;
  readonly templates: Pool;
  readonly held: Pool;
  /** The layouts that stored templates use, by `RecordLayout.key`. */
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
