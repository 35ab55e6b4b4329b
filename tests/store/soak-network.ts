import { encodeMessage, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../src/model/units';
import { T0, TestDatabase } from '../support/database';

export const SPIKE_US = 987_654;
const FIELDS = [field(8, 4), field(14, 4), field(2, 4), field(532, 4)];
const SPIKE_TIME_OF_DAY_MS = 3 * HOUR_MS;

/** Steady flows, a tenth of which are new at each export, and one slow packet every night. */
export class SoakNetwork extends TestDatabase {
  packetsByDay: number[] = [];
  private newFlows = 0;

  constructor(
    memory: string,
    private readonly flows: number,
    private readonly cadenceMs: number,
  ) {
    super({ memory });
  }

  async runFor(durationMs: number) {
    const templates = encodeTemplateSet({ id: 256, fields: FIELDS });
    const records = Buffer.alloc(16 * this.flows);
    for (const endMs = this.nowMs + durationMs; this.nowMs < endMs; this.nowMs += this.cadenceMs) {
      for (let flow = 0; flow < this.flows; flow++) {
        const isSpike = flow === 0 && this.nowMs % DAY_MS === SPIKE_TIME_OF_DAY_MS;
        const values = [flow % 10 ? flow : 1e6 + this.newFlows++, 1 + (flow % 4), 1, isSpike ? SPIKE_US : 100];
        values.forEach((value, i) => records.writeUInt32BE(value, 16 * flow + 4 * i));
      }
      this.sendMessage(encodeMessage({ exportSeconds: this.nowMs / 1000 }, [templates, encodeSet(256, [records])]));
      const day = Math.floor((this.nowMs - T0) / DAY_MS);
      this.packetsByDay[day] = (this.packetsByDay[day] ?? 0) + this.flows;
      await this.database.maintain();
    }
  }

  /** What graphs from a minute to a month wide show at the last two spikes, which lie in different tiers. */
  async yesterdaysMaxima() {
    const spikeMs = Math.floor(this.nowMs / DAY_MS - 2) * DAY_MS + SPIKE_TIME_OF_DAY_MS;
    const maxima = [];
    for (const spikeAtMs of [spikeMs, spikeMs + DAY_MS]) {
      for (const widthMs of [MINUTE_MS, HOUR_MS, DAY_MS, 30 * DAY_MS]) {
        const { series, stepMs } = await this.series({ from: spikeAtMs - widthMs / 2, to: spikeAtMs + widthMs / 2 });
        maxima.push(series[0].values.max![series[0].times.indexOf(Math.floor(spikeAtMs / stepMs) * stepMs)]);
      }
    }
    return maxima;
  }
}
