import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { startBackend, type BackendOptions } from '../../support/backend';
import type { Identity } from '../../support/certificates';
import { runCli, startCollector, type CliOptions } from '../../support/cli';
import { closeTraffic } from '../../support/traffic';

/** The standard output of a command that must succeed. */
export async function outputOf(args: string[], options?: CliOptions) {
  const { status, stdout, stderr } = await runCli(args, options);
  if (status !== 0) throw new Error(`pathdelay ${args.join(' ')} ended with ${status}:\n${stderr}`);
  return stdout;
}

/** Files, processes and servers that are cleared away after the last test of the calling file. */
export function useWorkbench() {
  const folder = mkdtempSync(join(tmpdir(), 'surface-test-'));
  const stops: (() => unknown)[] = [];
  afterAll(async () => {
    closeTraffic();
    await Promise.all(stops.map((stop) => stop()));
    rmSync(folder, { recursive: true });
  });

  return {
    path: (name: string) => join(folder, name),
    defer: (stop: () => unknown) => stops.push(stop),

    /** Writes anything but text and octets as JSON. Gives the path. */
    file(name: string, content: string | Uint8Array | object) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(
        path,
        typeof content === 'string' || ArrayBuffer.isView(content) ? content : JSON.stringify(content),
      );
      return path;
    },

    async backend(options?: BackendOptions) {
      const backend = await startBackend(options);
      stops.push(backend.stop);
      return backend;
    },

    async collector(args: string[] = [], options?: CliOptions) {
      const collector = await startCollector(args, options);
      stops.push(collector.stop);
      const request = (path: string, init?: RequestInit) => fetch(`${collector.url}${path}`, init);
      return {
        ...collector,
        request,
        status: async () => (await request('/api/v1/status')).json(),
        query: async (query) =>
          (await request('/api/v1/query', { method: 'POST', body: JSON.stringify(query) })).json(),
      };
    },

    /** Stands where ClickHouse would, over HTTPS. It notes who logs in, and then refuses or never answers. */
    async clickHouseDoor(identity: Identity, { answers = true } = {}) {
      const logins: string[] = [];
      const server = createServer(identity, (request, response) => {
        const { authorization = '', 'x-clickhouse-user': user, 'x-clickhouse-key': key } = request.headers;
        logins.push(user ? `${user}:${key}` : atob(authorization.replace('Basic ', '')));
        if (answers) response.writeHead(403).end('Code: 516. DB::Exception: Refused. (AUTHENTICATION_FAILED)');
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      stops.push(() => server.close().closeAllConnections());
      return { url: `https://127.0.0.1:${(server.address() as { port: number }).port}`, logins };
    },
  };
}
