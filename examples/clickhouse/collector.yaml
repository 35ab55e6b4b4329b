# For every collector of the demonstration. The password is in PATHDELAY_CLICKHOUSE_PASSWORD.
clickhouse:
  url: http://clickhouse:8123
  user: pathdelay
nodes:
  - { address: 192.0.2.10, ioamId: 10, name: R0, addresses: ['2001:db8::100'] }
  - { address: 192.0.2.11, ioamId: 11, name: R1, addresses: ['2001:db8::1'] }
  - { address: 192.0.2.12, ioamId: 12, name: R2, addresses: ['2001:db8::2'] }
  - { address: 192.0.2.13, ioamId: 13, name: R3, addresses: ['2001:db8::3'] }
  - { address: 192.0.2.14, ioamId: 14, name: R4, addresses: ['2001:db8::4'] }
