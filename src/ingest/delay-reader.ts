import type { MessageInfo, RecordCursor, RecordSink } from '../ipfix/records';
import { KeyWriter } from '../keys/key-writer';
import { hashWords, mixWord } from '../keys/word-table';
import { hashText } from '../keys/words';
import type { DelayContext } from './context';
import { DelayStats } from './exporters/delay-stats';
import { ExporterIdentity } from './exporters/exporter-identity';
import { Outcome, type MeasurementReader } from './measurement-reader';
import type { Observation } from './observation';
import { BATCH_KEY_WORDS, BATCH_SIZE, ObservationBatch } from './observation-batch';
import type { OptionLocator } from './per-packet/option-locator';
import { PacketReader } from './per-packet/packet-reader';
import { PacketReport } from './per-packet/packet-report';
import type { TemplatePlan } from './template-plan';

const MAX_CLOCK_OFFSET_SECONDS = 60;
/** The export time is truncated to whole seconds, so a correct record can be up to one second later than it. */
const MAX_AHEAD_OF_MESSAGE_MS = 1000;
const MAX_BOOT_TIMES = 64;

/** The boot time of each observation domain, with the most recently reported one last. */
export type BootTimes = [domain: number, bootMs: number][];

// One record is read at a time, so every reader shares these.
const key = new KeyWriter();
const batch = new ObservationBatch();

/** Turns the records of one sender into observations. */
export class DelayReader implements RecordSink {
  readonly stats = new DelayStats();
  /** Counts the changes in `bootTimes`. */
  bootChanges = 0;
  private readonly identity: ExporterIdentity;
  private readonly owner: number;
  private packetReader: PacketReader | undefined;
  private readonly bootMsByDomain = new Map<number, number>();
  private latestBootMs = NaN;
  private lagSecond = 0;
  private numbering = '';

  constructor(
    sender: string | null,
    private readonly context: DelayContext,
  ) {
    this.identity = new ExporterIdentity(sender, context, this.stats.declaredExporters);
    this.owner = hashText(this.identity.sender);
  }

  get bootTimes(): BootTimes {
    return [...this.bootMsByDomain];
  }

  /** Does nothing if the sender has already reported a boot time since the start. */
  restoreBootTimes(saved: BootTimes): void {
    if (this.bootMsByDomain.size === 0) for (const [domain, bootMs] of saved) this.noteBoot(domain, bootMs);
  }

  readSet(records: RecordCursor, message: MessageInfo): void {
    const { layout } = records;
    const plan = this.context.planOf(layout);
    const offsetSeconds = message.exportSeconds - Math.floor(message.arrivalMs / 1000) || 0;
    this.stats.clockOffsetSeconds = offsetSeconds;
    if (layout.scopeCount > 0) this.readOptions(records, message, plan);
    else this.readFlows(records, message, plan, Math.abs(offsetSeconds) > MAX_CLOCK_OFFSET_SECONDS ? offsetSeconds : 0);
  }

  private readFlows(record: RecordCursor, message: MessageInfo, plan: TemplatePlan, shiftSeconds: number): void {
    const { stats, identity } = this;
    const { rules } = this.context;
    const hasOwnNumberings = rules.nodesWithOwnNumbering.size > 0;
    const bootMs = this.bootMsByDomain.get(message.domain) ?? this.latestBootMs;
    const locator = plan.optionLocator;
    let isFirst = true;
    let noted: MeasurementReader | undefined;
    batch.length = 0;

    while (record.next()) {
      stats.records++;
      if (isFirst) stats.samplingRate = plan.options.readSamplingRate(record) ?? stats.samplingRate;
      isFirst = false;
      key.begin(rules.omitted);
      identity.write(record, plan.exporterFields, key);
      if (identity.isDeclared) identity.noteRecord(message.arrivalMs);
      const node = hasOwnNumberings ? rules.nodesWithOwnNumbering.get(identity.current) : undefined;
      const measurements = node ? plan.measurementsOf(node) : plan.measurements;
      if (locator !== undefined && measurements.numbering === null && this.packets.find(record, locator)) {
        const seconds = this.storageSeconds(plan.time.read(record, message, bootMs), message, shiftSeconds);
        this.readPacket(record, message, plan, locator, seconds, shiftSeconds);
        continue;
      }
      const observation = batch.observations[batch.length];
      if (!this.measure(record, measurements, observation)) continue;

      observation.seconds = this.storageSeconds(plan.time.read(record, message, bootMs), message, shiftSeconds);
      if (noted !== measurements) this.noteSet((noted = measurements), message, observation.seconds);
      if (identity.isDeclared) identity.noteDelay(message.arrivalMs);

      if (!plan.key.write(record, message.domain, key)) stats.listsCut++;
      if (key.length > BATCH_KEY_WORDS) this.add(key.words, key.length, observation);
      else batch.push(key.words, key.length);
      if (batch.length === BATCH_SIZE) this.addBatch();
    }
    this.addBatch();
    this.packetReader?.endSet();
  }

  private addBatch(): void {
    this.context.sink.prefetch?.(batch);
    for (let i = 0; i < batch.length; i++)
      this.add(batch.keys[i], batch.keyLengths[i], batch.observations[i], batch.hashes[i]);
    batch.length = 0;
  }

  private add(words: Int32Array, length: number, observation: Observation, hash?: number): void {
    this.stats.noteGap(this.context.sink.add(words, length, observation, this.owner, hash));
  }

  /** The time at which to store a record, in epoch seconds on the collector's clock. */
  private storageSeconds(timeMs: number, { exportSeconds }: MessageInfo, shiftSeconds: number): number {
    const isFuture = timeMs > exportSeconds * 1000 + MAX_AHEAD_OF_MESSAGE_MS;
    if (isFuture) this.stats.futureRecords++;
    if (shiftSeconds !== 0) this.stats.shiftedRecords++;
    return (isFuture ? exportSeconds : Math.floor(timeMs / 1000)) - shiftSeconds;
  }

  private get packets(): PacketReader {
    return (this.packetReader ??= new PacketReader(new PacketReport(this.context, this.stats, this.owner, key)));
  }

  /** Reads a record that has no delay elements, but a packet with IOAM or Alternate Marking. */
  private readPacket(
    record: RecordCursor,
    { domain, arrivalMs }: MessageInfo,
    plan: TemplatePlan,
    locator: OptionLocator,
    seconds: number,
    shiftSeconds: number,
  ): void {
    const { identity, packets } = this;
    const { report } = packets;
    if (seconds !== report.seconds) this.noteLag(seconds, arrivalMs);
    report.seconds = seconds;
    report.exporterSeconds = seconds + shiftSeconds;
    report.arrivalMs = arrivalMs;
    report.exporter = identity.current;
    // So far the key holds the exporter alone.
    report.point = locator.mixPoint(record, mixWord(hashWords(key.words, 0, key.length), domain));
    if (!plan.key.write(record, domain, key, locator.packet)) this.stats.listsCut++;
    const hasDelay = packets.read(record, locator, plan.key.outerHeader(record));
    if (hasDelay && identity.isDeclared) identity.noteDelay(arrivalMs);
  }

  /** Fills `observation` and counts the outcome. Returns false if the record contributes to no metric. */
  private measure(record: RecordCursor, measurements: MeasurementReader, observation: Observation): boolean {
    const { stats } = this;
    const outcome = measurements.read(record, observation);
    if (measurements.packets > 0) stats.packets += measurements.packets;
    if (outcome === Outcome.noDelay) stats.recordsWithoutDelay++;
    else if (outcome === Outcome.noPackets) stats.recordsWithoutPackets++;
    else {
      stats.delayRecords++;
      if (outcome === Outcome.clockFault) stats.clockFaults++;
      if (!measurements.hasMax) stats.recordsWithoutMax++;
      if (measurements.hasShortMax) stats.recordsWithShortMax++;
      return true;
    }
    return false;
  }

  /** Updates the statistics that are too costly to update for every record. */
  private noteSet({ numbering }: MeasurementReader, { arrivalMs }: MessageInfo, seconds: number): void {
    if (numbering && numbering !== this.numbering) this.stats.numberings.add((this.numbering = numbering));
    this.noteLag(seconds, arrivalMs);
  }

  /** Keeps one sample a second, the lowest. Otherwise a burst of old records after an outage would fill the sample. */
  private noteLag(seconds: number, arrivalMs: number): void {
    const arrivalSeconds = Math.floor(arrivalMs / 1000);
    if (!(arrivalSeconds > 0)) return;
    const lag = Math.max(0, arrivalSeconds - seconds);
    if (arrivalSeconds === this.lagSecond) this.stats.lagsSeconds.lowerLatest(lag);
    else this.stats.lagsSeconds.add(lag);
    this.lagSecond = arrivalSeconds;
  }

  private readOptions(record: RecordCursor, message: MessageInfo, { options, exporterFields }: TemplatePlan): void {
    const { stats, identity } = this;
    while (record.next()) {
      key.begin();
      identity.write(record, exporterFields, key);
      identity.adoptCurrent();
      options.readNames(record, (kind, index, name) => {
        if (!this.context.names.learn(kind, identity.sender, identity.current, index, name)) stats.namesRefused++;
      });
      stats.samplingRate = options.readSamplingRate(record) ?? stats.samplingRate;

      const bootMs = options.readBootMs(record);
      if (bootMs !== 0) this.noteBoot(message.domain, bootMs);
    }
  }

  private noteBoot(domain: number, bootMs: number): void {
    const { bootMsByDomain } = this;
    if (bootMsByDomain.get(domain) !== bootMs) this.bootChanges++;
    this.latestBootMs = bootMs;
    bootMsByDomain.delete(domain);
    if (bootMsByDomain.size >= MAX_BOOT_TIMES) bootMsByDomain.clear();
    bootMsByDomain.set(domain, bootMs);
  }
}
