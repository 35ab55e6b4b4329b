import { SeenTraces } from '../../../src/ingest/per-packet/seen-traces';
import { Trace } from '../../../src/ingest/per-packet/trace';

test('the log keeps telling repeats from new packets as it wraps', () => {
  const seen = new SeenTraces(8192);
  const trace = new Trace();
  const report = (packet: number, length: number, point: number) => {
    trace.begin(0);
    for (let node = length; node > 0; node--) {
      const entry = trace.addOlder()!;
      entry.setShortId(node);
      entry.seconds = 1000;
      entry.fraction = packet + node;
    }
    return seen.add(trace, 0, point);
  };
  // 4,000 reports of four entries fill the log five times over.
  const lag = 200;
  const answers = new Set();
  for (let packet = 0; packet < 2000; packet++) {
    answers.add(`new ${report(packet, 3, 1)}`);
    if (packet >= lag) answers.add(`again ${report(packet - lag, 4, 2)}`);
  }
  expect([...answers]).toEqual(['new 0', 'again 3']);
  expect(report(0, 4, 3)).toBe(0);
});
