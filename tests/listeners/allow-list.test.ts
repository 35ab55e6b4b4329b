import { BlockList } from 'node:net';
import fc from 'fast-check';
import { AllowList } from '../../src/listeners/allow-list';
import { formatAddress } from '../../src/model/address';

test.each([
  ['ipv4', 4],
  ['ipv6', 16],
] as const)("the allow list agrees with Node's BlockList on %s", (family, size) => {
  const address = fc.array(fc.constantFrom(1, 2, 129), { minLength: size, maxLength: size });
  const prefixes = fc.array(fc.record({ octets: address, length: fc.nat(size * 8) }), { minLength: 1, maxLength: 4 });
  const verdicts = { true: 0, false: 0 };
  fc.assert(
    fc.property(prefixes, fc.nat(size * 8 - 1), (allowed, bit) => {
      // One bit away from a listed address, since a random sender is nearly always outside every prefix.
      const sender = allowed[0].octets.map((octet, i) => (i === bit >> 3 ? octet ^ (0x80 >> (bit & 7)) : octet));
      const reference = new BlockList();
      for (const { octets, length } of allowed) reference.addSubnet(formatAddress(octets), length, family);
      const isAllowed = reference.check(formatAddress(sender), family);
      expect(new AllowList(allowed).has(formatAddress(sender))).toBe(isAllowed);
      verdicts[`${isAllowed}`]++;
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(100);
});

test('an IPv4-mapped sender is an IPv4 sender', () => {
  expect(new AllowList([{ octets: [192, 0, 2, 0], length: 24 }]).has('::ffff:192.0.2.9')).toBe(true);
  expect(new AllowList([{ octets: Array(16).fill(0), length: 0 }]).has('::ffff:192.0.2.9')).toBe(false);
});
