import { MAX_REFUSED_SENDERS, RefusedSenders } from '../../src/listeners/refused-senders';
import { LINES_PER_MINUTE, rateLimited } from '../../src/model/rate-limited-log';

test('a flood of refused senders is counted in full, remembered in part, and hardly logged', () => {
  const log = jest.fn();
  let nowMs = 0;
  const refused = new RefusedSenders(rateLimited(log, () => nowMs));
  for (let i = 0; i < 5000; i++) {
    refused.count(`2001:db8::${i}`, nowMs);
    if (i % 100 === 0) refused.count('192.0.2.1', nowMs);
  }
  expect(refused.total).toBe(5050);
  expect(refused.list(nowMs)).toHaveLength(MAX_REFUSED_SENDERS);
  expect(refused.list(nowMs)[0]).toMatchObject({ address: '192.0.2.1', messages: 50 });
  expect(log).toHaveBeenCalledTimes(LINES_PER_MINUTE);

  nowMs += 60_000;
  refused.count('192.0.2.2', nowMs);
  expect(log.mock.lastCall[2]).toMatchObject({ sender: '192.0.2.2', suppressed: 5001 - LINES_PER_MINUTE });
});
