import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { SCHEMA_VERSION } from '../../src/clickhouse/schema/columns';
import { DEFAULT_RETENTION } from '../../src/model/clickhouse-settings';

type State = 'up' | 'down' | 'losing replies' | 'hanging' | 'a web server';

/** Takes a writer's requests and stores nothing. The real engine is in the interop tests. */
export async function startFakeServer() {
  const fake = { url: '', state: 'up' as State, batches: [] as { token: string; body: Buffer }[], close };
  const server = createServer(async (request, response) => {
    if (fake.state === 'down') return request.socket.destroy();
    if (fake.state === 'hanging') return;
    const { searchParams } = new URL(request.url!, 'http://fake');
    const body = await buffer(request);
    const sql = searchParams.get('query') ?? body.toString();
    if (fake.state === 'a web server') return response.end();
    if (sql.includes('RowBinary')) {
      fake.batches.push({ token: searchParams.get('insert_deduplication_token')!, body });
      if (fake.state === 'losing replies') return request.socket.destroy();
    }
    const row = sql.includes('schema_versions') ? [SCHEMA_VERSION, JSON.stringify(DEFAULT_RETENTION)] : [0, 0];
    response.setHeader('X-ClickHouse-Query-Id', 'fake');
    response.end(sql.startsWith('INSERT') ? '' : `${JSON.stringify(row)}\n`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  fake.url = `http://127.0.0.1:${(server.address() as { port: number }).port}`;

  function close() {
    server.close();
    server.closeAllConnections();
  }
  return fake;
}
