import { bufferOf, readUnsigned } from './bytes';
import type { RecordCursor, RecordSink } from './records';
import { hexOf } from './values';

const OCTET_DELTA_COUNT = 1;
const PACKET_DELTA_COUNT = 2;
const LONGEST_COUNTER = 8;

/** Adds up the packets and octets of flow records, exactly. */
export class CounterTotals implements RecordSink {
  packets = 0n;
  octets = 0n;

  readSet(records: RecordCursor): void {
    const { fields, scopeCount } = records.layout;
    if (scopeCount > 0) return;
    const [packetsIndex, octetsIndex] = [PACKET_DELTA_COUNT, OCTET_DELTA_COUNT].map((wanted) =>
      fields.findIndex(({ id, enterprise }) => id === wanted && enterprise === 0),
    );
    while (records.next()) {
      this.packets += counterAt(records, packetsIndex);
      this.octets += counterAt(records, octetsIndex);
    }
  }
}

function counterAt({ bytes, start, offsets, lengths }: RecordCursor, index: number): bigint {
  if (index < 0 || lengths[index] > LONGEST_COUNTER) return 0n;
  const at = start + offsets[index];
  const value = readUnsigned(bytes, at, lengths[index]);
  return BigInt(Number.isSafeInteger(value) ? value : hexOf(bufferOf(bytes, at, at + lengths[index])));
}
