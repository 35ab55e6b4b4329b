import { readFileSync } from 'node:fs';
import { startHttpServer } from '../../src/api/http-server';
import { RemoteCollector } from '../../src/api/remote-collector';
import { readCapture } from '../../src/capture/read-file';
import type { TableResult } from '../../src/model/result';
import { runCli } from '../support/cli';
import { startTestCollector, stopAll } from '../support/collector';
import { fixture } from '../support/files';
import { LOOPBACK, testOnLinux } from '../support/traffic';

const METRICS = ['min', 'max', 'packets', 'mean'];
const expectedByFile = JSON.parse(readFileSync(fixture('vectors/expected.json'), 'utf8'));
const vectors = Object.entries<{ kind?; groupBy; filters?; rows }[]>(expectedByFile).map(
  ([file, queries]) => [file, queries.filter(({ kind }) => !kind)] as const,
);

afterEach(stopAll);

function expectRows(actual, expected) {
  expect(expected).not.toEqual([]);
  expect(actual).toHaveLength(expected.length);
  for (const row of expected) expect(actual).toContainEqual({ ...row, mean: expect.closeTo(row.mean, 6) });
}

test('the hops of Table 2, through the command', async () => {
  const flags = ['--kind', 'hops', '--flow-by', '', '--group-by', 'egressInterface', '--format', 'json'];
  const { rows } = JSON.parse((await runCli(['query', fixture('vectors/table-2.pcap'), ...flags])).stdout);
  const expected = expectedByFile['table-2.pcap'].find(({ kind }) => kind === 'hops');
  expect(rows.toSorted((a, b) => a.from.localeCompare(b.from))).toMatchObject(expected.rows);
});

describe.each(vectors)('%s', (file, queries) => {
  const path = fixture(`vectors/${file}`);

  test.concurrent.each(queries)('through the command, query %#', async ({ groupBy, filters = [], rows }) => {
    const flags = filters.flatMap(({ dimension, op, values }) => [
      '--filter',
      `${dimension}${{ in: '=', notIn: '!=', matches: '=~', notMatches: '!~' }[op]}${values}`,
    ]);
    const { stdout, stderr } = await runCli(['query', path, '--group-by', `${groupBy}`, ...flags, '--format', 'json']);
    expect(stderr).toBe('');
    expectRows(JSON.parse(stdout).rows, rows);
  });

  testOnLinux('through UDP and HTTP', async () => {
    // A sender at 192.0.2.N is played from 127.0.0.N, and named as the original.
    const messages: { bytes: Uint8Array; address: string; name?: string }[] = [];
    await readCapture(path, {
      onMessage: ({ bytes, sender }) =>
        messages.push({
          bytes: Buffer.from(bytes),
          address: sender?.replace('192.0.2', '127.0.0') ?? LOOPBACK,
          name: sender ?? undefined,
        }),
      onWarning: (text) => expect(text).toBeUndefined(),
    });
    const nodes = [...new Map(messages.map(({ address, name }) => [address, { address, name }])).values()];
    const { collector, send } = await startTestCollector({ nodes });
    for (const { address } of nodes) {
      const own = messages.filter((message) => message.address === address).map(({ bytes }) => bytes);
      await send(own, address);
    }

    const server = await startHttpServer(collector, { host: LOOPBACK, port: 0 }, {}, () => {});
    try {
      for (const { rows, ...query } of queries) {
        const input = { ...query, kind: 'table' as const, metrics: METRICS, from: 0 };
        expectRows(((await new RemoteCollector({ url: server.url }).query(input)) as TableResult).rows, rows);
      }
    } finally {
      await server.close();
    }
  });
});
