import { endianness } from 'node:os';
import { withIpv4Fallback } from '../../src/listeners/binding';
import { findSocketDrops } from '../../src/listeners/socket-drops';

test.each([
  ['::', 'EAFNOSUPPORT', '0.0.0.0'],
  ['::', 'EADDRINUSE', 'failed'],
  ['::1', 'EADDRNOTAVAIL', 'failed'],
])('binding %s with %s gives %s', async (host, code, outcome) => {
  const bind = async (address) => (address.host.includes(':') ? Promise.reject({ code }) : address.host);
  expect(await withIpv4Fallback({ host, port: 4739 }, bind).catch(() => 'failed')).toBe(outcome);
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
