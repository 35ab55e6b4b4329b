import fc from 'fast-check';
import { RecentCounts } from '../../../src/ingest/exporters/recent-counts';

test('recent counts cover the last five minutes, and at most half a minute more', () => {
  const events = fc.array(fc.tuple(fc.nat(200_000), fc.nat(9)));
  fc.assert(
    fc.property(events, (steps) => {
      const recent = new RecentCounts({ n: 0 }, 0);
      const past: [number, number][] = [];
      const since = (ms: number) => past.reduce((sum, [at, n]) => sum + (at >= ms ? n : 0), 0);
      let nowMs = 0;
      for (const [pause, n] of steps) {
        past.push([(nowMs += pause), n]);
        recent.sample({ n: since(0) }, nowMs);
        expect(recent.count('n')).toBeGreaterThanOrEqual(since(nowMs - 300_000));
        expect(recent.count('n')).toBeLessThanOrEqual(since(nowMs - 330_000));
      }
    }),
    { seed: 2 },
  );
});
