import { readWord } from '../../ipfix/bytes';
import type { RecordCursor } from '../../ipfix/records';
import { mixWord } from '../../keys/word-table';
import { isAltMarkTlv, OptionKind, TelemetryOptions } from '../../packet/telemetry-options';
import type { Header } from '../key-plan/header-locator';
import { readAltMarkOption, readAltMarkTlv } from './alternate-marking';
import type { OptionLocator } from './option-locator';
import { holdPostcard, readDirectExport } from './direct-export';
import { readEdgeToEdge } from './edge-to-edge';
import { ExporterDelay } from './exporter-delay';
import type { LiegeFields } from './liege-fields';
import { outermostFirst } from './nested-traces';
import { UNKNOWN_FLOW } from './seen-traces';
import type { PacketReport, OptionResult } from './packet-report';
import { Trace } from './trace';
import { storeTrace, type EarlierNodes } from './trace-delays';

// One record is read at a time, so every sender shares these.
const options = new TelemetryOptions();
const trace = new Trace();
const exporter = new ExporterDelay();

const isDelay = (result: OptionResult): boolean =>
  result === 'packetsMeasured' || result === 'tracesRepeated' || result === 'held';

/**
 * Works out delay from one sender's records of single packets. For each record, call `find`, fill in `report`, and then
 * call `read`.
 */
export class PacketReader {
  /** How many records have been read of a trace that is exported as one record for each node. */
  private entryRecords = 0;

  constructor(readonly report: PacketReport) {}

  /** Finds the record's options. Returns false if it has none, as is the case for most sampled packets. */
  find(record: RecordCursor, locator: OptionLocator): boolean {
    if (locator.liege) return true;
    locator.findOptions(record, options);
    // Other TLVs are common, so truncated TLVs matter only if the settings expect Alternate Marking in one.
    if (options.areTlvsCut && this.report.context.rules.perPacket.altMark.tlvType) options.isCut = true;
    return !options.isEmpty;
  }

  /** `header` is the one that the record's key was made from. False if it is already clear that there is no delay. */
  read(record: RecordCursor, locator: OptionLocator, header: Header): boolean {
    const { report } = this;
    if (locator.liege) {
      this.readLiege(record, locator.liege, exporter.open(report, record, locator, header));
      return true;
    }

    const { bytes } = record;
    report.flow = flowOf(bytes, locator);
    // A packet must count only once at a node, so stop at the first kind of option that gives a delay.
    let result = this.readTraces(bytes);
    for (let i = 0; i < options.count && !isDelay(result); i++) {
      const next = this.readOption(bytes, i, locator, exporter.open(report, record, locator, header));
      if (next !== 'nothing') result = next;
    }
    if (options.isCut && !isDelay(result)) report.stats.perPacket.optionsCut++;
    this.count(result === 'nothing' && options.isMalformed ? 'optionsMalformed' : result, 1);
    return isDelay(result);
  }

  /** To be called after the last record of a set. */
  endSet(): void {
    this.endLiegeTrace();
    this.report.context.writer.flush();
  }

  private endLiegeTrace(): void {
    const records = this.entryRecords;
    if (records === 0) return;
    this.entryRecords = 0;
    this.report.flow = UNKNOWN_FLOW;
    this.count(records > trace.length ? 'optionsMalformed' : storeTrace(trace, this.report), records);
  }

  private readTraces(bytes: Uint8Array): OptionResult {
    let traces = 0;
    let last = 0;
    for (let i = 0; i < options.count; i++) {
      if (!options.isTrace(i)) continue;
      traces++;
      last = i;
    }
    if (traces < 2) return traces === 0 ? 'nothing' : this.readTrace(bytes, last, undefined);

    const earlier: EarlierNodes = new Map();
    let result: OptionResult = 'nothing';
    for (const index of outermostFirst(options, (i) => (this.parseTrace(bytes, i) ? trace : undefined))) {
      const next = this.readTrace(bytes, index, earlier);
      if (!isDelay(result)) result = next;
    }
    return result;
  }

  private readTrace(bytes: Uint8Array, index: number, earlier: EarlierNodes): OptionResult {
    if (!this.parseTrace(bytes, index)) return 'optionsMalformed';
    if (trace.hasOverflowed) this.report.stats.perPacket.tracesOverflowed++;
    return storeTrace(trace, this.report, earlier);
  }

  private parseTrace(bytes: Uint8Array, index: number): boolean {
    const isPreallocated = options.kinds[index] === OptionKind.preallocatedTrace;
    const { onPathDelayBit } = this.report.context.rules.perPacket;
    return trace.parse(bytes, options.starts[index], options.ends[index], isPreallocated, onPathDelayBit);
  }

  private readOption(bytes: Uint8Array, index: number, locator: OptionLocator, at: ExporterDelay): OptionResult {
    const start = options.starts[index];
    const end = options.ends[index];
    switch (options.kinds[index]) {
      case OptionKind.edgeToEdge:
        return readEdgeToEdge(bytes, start, end, at);
      case OptionKind.directExport:
        return readDirectExport(bytes, start, end, locator.hasOwnEntry, at);
      case OptionKind.altMark:
        return readAltMarkOption(bytes, start, end, at);
      case this.report.context.rules.perPacket.altMark.tlvType:
        return readAltMarkTlv(bytes, start, end, at);
      default:
        return this.isUnreadTlv(options.kinds[index]) ? 'tlvTypeNotSet' : 'nothing';
    }
  }

  private isUnreadTlv(kind: number): boolean {
    return isAltMarkTlv(kind) && options.indexOf(this.report.context.rules.perPacket.altMark.tlvType ?? -1) < 0;
  }

  private readLiege(record: RecordCursor, fields: LiegeFields, at: ExporterDelay): void {
    const namespace = fields.number(record, 'namespace') ?? 0;
    if (fields.isPostcard) {
      fields.readEntry(record, at.entry);
      const flowId = fields.number(record, 'flowId');
      return this.count(holdPostcard(namespace, flowId, fields.number(record, 'sequence'), at), 1);
    }
    if (namespace !== trace.namespace) this.endLiegeTrace();
    if (this.entryRecords++ === 0) trace.begin(namespace);
    const entry = trace.addOlder();
    if (entry) fields.readEntry(record, entry);
  }

  private count(result: OptionResult, records: number): void {
    const { stats } = this.report;
    stats.packets++;
    // A postcard is counted when it is settled.
    if (result === 'held') return;
    if (result !== 'nothing') stats.perPacket[result]++;
    if (isDelay(result)) stats.delayRecords += records;
    else stats.recordsWithoutDelay += records;
  }
}

/** Hashes the source address and the ports. The destination is left out: segment routing changes it along the path. */
function flowOf(bytes: Uint8Array, { innermost }: OptionLocator): number {
  if (!innermost || innermost.destinationPort < 0) return UNKNOWN_FLOW;
  let hash = mixWord(innermost.sourcePort, innermost.destinationPort << 16);
  for (let i = 0; i < innermost.addressLength; i += 4) hash = mixWord(hash, readWord(bytes, innermost.sourceAt + i));
  return hash;
}
