import { LiveStreams } from '../../src/backend/handlers/live-streams';

/** The first packet of a live query whose answer has this many series, each of 1,000 means with all their digits. */
async function firstPacket(seriesCount: number) {
  const times = Array.from({ length: 1000 }, (_, i) => i * 10_000);
  const series = Array.from({ length: seriesCount }, (_, i) => {
    return { labels: { node: `R${i}` }, times, values: { mean: times.map(() => 1000 / 3) } };
  });
  const service = { query: async () => ({ kind: 'series', series, stepMs: 10_000, notices: [] }) };
  const live = new LiveStreams({ instances: { of: async () => ({ service }) }, log: () => {} });
  const data = Buffer.from(JSON.stringify({ query: { metrics: ['mean'] }, windowMs: 10_000_000 }));
  const verdict = await live.subscribe({ path: 'series/a', data }, new AbortController().signal);
  return JSON.parse(Buffer.from(verdict.data).toString());
}

test('a hundred series at the width of a panel are sent', async () => {
  expect((await firstPacket(100)).data.values).toHaveLength(101);
});

test("an update that would overflow Grafana's queue for a viewer becomes a notice", async () => {
  const { schema } = await firstPacket(250);
  expect(schema.meta.notices).toEqual([{ severity: 'error', text: expect.stringContaining('Lower its limit') }]);
});
