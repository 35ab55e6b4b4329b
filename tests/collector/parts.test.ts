import { BlockList } from 'node:net';
import { endianness } from 'node:os';
import fc from 'fast-check';
import { AllowList } from '../../src/collector/allow-list';
import { withIpv4Fallback } from '../../src/collector/binding';
import { LINES_PER_MINUTE, rateLimited } from '../../src/collector/rate-limited-log';
import { RecentCounts } from '../../src/collector/recent-counts';
import { MAX_REFUSED_SENDERS, RefusedSenders } from '../../src/collector/refused-senders';
import { findSocketDrops } from '../../src/collector/socket-drops';
import { formatAddress } from '../../src/model/address';

test.each([
  ['ipv4', 4],
  ['ipv6', 16],
] as const)("the allow list agrees with Node's BlockList on %s", (family, size) => {
  const address = fc.array(fc.constantFrom(1, 2, 129), { minLength: size, maxLength: size });
  const prefixes = fc.array(fc.record({ octets: address, length: fc.nat(size * 8) }), { maxLength: 4 });
  fc.assert(
    fc.property(prefixes, address, (allowed, sender) => {
      const reference = new BlockList();
      for (const { octets, length } of allowed) reference.addSubnet(formatAddress(octets), length, family);
      expect(new AllowList(allowed).has(formatAddress(sender))).toBe(reference.check(formatAddress(sender), family));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('an IPv4-mapped sender is an IPv4 sender', () => {
  expect(new AllowList([{ octets: [192, 0, 2, 0], length: 24 }]).has('::ffff:192.0.2.9')).toBe(true);
  expect(new AllowList([{ octets: Array(16).fill(0), length: 0 }]).has('::ffff:192.0.2.9')).toBe(false);
});

test.each([
  ['::', 'EAFNOSUPPORT', '0.0.0.0'],
  ['::', 'EADDRINUSE', 'failed'],
  ['::1', 'EADDRNOTAVAIL', 'failed'],
])('binding %s with %s gives %s', async (host, code, outcome) => {
  const bind = async (address) => (address.host.includes(':') ? Promise.reject({ code }) : address.host);
  expect(await withIpv4Fallback({ host, port: 4739 }, bind).catch(() => 'failed')).toBe(outcome);
});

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

(endianness() === 'LE' ? test : test.skip)("the kernel's drops are found by address and port", () => {
  const line = (local: string, remote: string, drops: number) =>
    `  7: ${local} ${remote} 07 00000000:00000000 00:00000000 00000000     0        0 4242 2 0000000000000000 ${drops}  `;
  const table = [
    line('0100007F:C000', '0100007F:1283', 1),
    line('0200007F:1283', '00000000:0000', 2),
    line('0100007F:1283', '00000000:0000', 3),
    line('00000000000000000000000001000000:1283', `${'0'.repeat(32)}:0000`, 4),
  ].join('\n');
  const drops = (host: string) => findSocketDrops(table, { host, port: 4739 });
  expect([drops('127.0.0.1'), drops('::1'), drops('0.0.0.0')]).toEqual([3, 4, undefined]);
});
