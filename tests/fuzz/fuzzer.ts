import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { readCapture } from '../../src/capture/read-file';
import { DelayDatabase } from '../../src/collector/delay-database';
import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { RecordRenderer } from '../../src/ipfix/record-renderer';
import type { RecordSink } from '../../src/ipfix/records';
import { StreamFramer } from '../../src/ipfix/stream-framer';
import { PathDelayError } from '../../src/model/errors';
import { PER_PACKET_COUNTERS } from '../../src/model/per-packet-counts';
import { parseSettings } from '../../src/model/settings';
import { NOW_MS } from '../ipfix/harness';
import { Dice } from './dice';
import { anyConversation, anyFile } from './inputs';
import { anyTelemetryMessage, PER_PACKET } from './telemetry';

/** Few, so that the tables which each reader keeps fill up, and stop growing, within a run. */
const EXPORTERS = 4;
const ROUND_MS = 250;
const ROUNDS_PER_TICK = 4;
const ROUNDS_PER_QUERY = 100;

/** Renders every record as `decode` does, and checks that no field lies outside its message. */
const renderingSink: RecordSink = {
  readSet(records, { exportSeconds }) {
    const renderer = new RecordRenderer(records, exportSeconds);
    while (records.next()) {
      const last = records.layout.fields.length - 1;
      assert(records.start + records.offsets[last] + records.lengths[last] <= records.bytes.length);
      JSON.stringify(renderer.render(records));
    }
  },
};

/** One long-lived collector's decoders and database, fed with damaged input round after round. */
export class Fuzzer {
  private nowMs = NOW_MS;
  private readonly dice: Dice;
  private readonly budget = new DecoderBudget({ templateLifetimeMs: 600_000 });
  private readonly database = new DelayDatabase(parseSettings({ memory: '8MiB', perPacket: PER_PACKET }), {
    now: () => this.nowMs,
  });
  private readonly readers = Array.from({ length: EXPORTERS }, (_, i) => this.database.readerFor(`192.0.2.${i + 1}`));
  private readonly decoders = [...this.readers, ...this.readers, renderingSink, renderingSink].map(
    (sink) => new ExporterDecoder(sink, this.budget),
  );
  private readonly files = { read: 0, refused: 0 };
  private rowsChecked = 0;

  constructor(
    seed: number,
    private readonly scratchPath: string,
  ) {
    this.dice = new Dice(seed);
  }

  /** What the decoders, the store and the per-packet tables say that they use. */
  get declaredBytes() {
    const { traces, postcards } = this.database['context'];
    return this.budget.usedBytes + this.database.memory.usedBytes + traces.usedBytes + postcards.usedBytes;
  }

  /** How far the input got, to show that a quiet run was not an idle one. */
  get reach() {
    const stats = this.decoders.map((decoder) => decoder.stats);
    const total = (counts: number[]) => counts.reduce((sum, count) => sum + count, 0);
    return {
      messages: total(stats.map((each) => each.ipfixMessages + each.netflow9Messages + each.malformedMessages)),
      records: total(stats.map((each) => each.flowRecords)),
      delayRecords: total(this.readers.map((reader) => reader.stats.delayRecords)),
      causes: [...new Set(stats.flatMap((each) => Object.keys(each.malformedByCause)))].sort(),
      perPacket: PER_PACKET_COUNTERS.filter((name) => this.readers.some(({ stats }) => stats.perPacket[name] > 0)),
      files: this.files,
      rowsChecked: this.rowsChecked,
    };
  }

  async round(index: number) {
    const { dice } = this;
    this.nowMs += ROUND_MS;
    const decoder = dice.pick(this.decoders);
    const sound = anyConversation(dice, Math.floor(this.nowMs / 1000));
    sound.push(anyTelemetryMessage(dice, Math.floor(this.nowMs / 1000), index >> 2));
    const damaged = () => sound.map((bytes) => (dice.oneIn(3) ? dice.damage(bytes) : bytes));
    const port = dice.oneIn(2) ? 1 : dice.below(0x10000);
    for (const bytes of [...damaged(), ...damaged(), ...damaged()]) decoder.decode(bytes, port, this.nowMs, 'udp');
    this.stream(decoder, Buffer.concat(damaged()));
    if (dice.oneIn(3)) await this.file(decoder, anyFile(dice, sound));

    if (index % ROUNDS_PER_TICK === 0) {
      for (const each of this.decoders) each.tick(this.nowMs);
      await this.database.maintain();
    }
    if (index % ROUNDS_PER_QUERY === 0) await this.query();
    // The decoder survives its own and its sink's exceptions, and owns up to them here.
    for (const { stats } of this.decoders) assert(!stats.malformedByCause.internal, stats.lastMalformed ?? '');
  }

  /** Fails unless the decoders give back all that they took. */
  dispose() {
    for (const decoder of this.decoders) decoder.dispose();
    assert.equal(this.budget.usedBytes, 0);
  }

  private stream(decoder: ExporterDecoder, bytes: Uint8Array) {
    const framer = new StreamFramer();
    for (let at = 0; at < bytes.length;) {
      const chunk = bytes.subarray(at, (at += 1 + this.dice.below(400)));
      if (framer.push(chunk, (each) => decoder.decode(each, 'tcp', this.nowMs, 'stream'))) break;
    }
    decoder.closeSession('tcp');
  }

  private async file(decoder: ExporterDecoder, bytes: Uint8Array) {
    writeFileSync(this.scratchPath, bytes);
    try {
      await readCapture(this.scratchPath, {
        onMessage: (each) => decoder.decode(each.bytes, each.session, this.nowMs, each.transport),
        onPackets: (each) => decoder.decode(each.bytes, each.session, this.nowMs, each.transport),
        onWarning() {},
      });
      this.files.read++;
    } catch (error) {
      if (!(error instanceof PathDelayError && error.code === 'invalid_file')) throw error;
      this.files.refused++;
    }
  }

  private async query() {
    const groupBy = [this.dice.pick(this.database.knownDimensions).name];
    const result = await this.database.query({ kind: 'table', metrics: ['max', 'mean', 'packets'], groupBy });
    this.rowsChecked += result.rows.length;
    JSON.stringify(result, (key, value) => {
      assert(typeof value !== 'number' || (Number.isFinite(value) && value >= 0), `${key} is ${value}`);
      return value;
    });
  }
}
