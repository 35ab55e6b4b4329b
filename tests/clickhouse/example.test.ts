import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { parseSettings } from '../../src/model/settings';
import { DATA_SOURCE } from '../provisioning/shipped';
import { runCli, startCollector } from '../support/cli';
import { ROOT } from '../support/files';

const read = (path: string) => parse(readFileSync(join(ROOT, path), 'utf8'), { merge: true });
const { services } = read('docker-compose.yml');

test("the compose profile's files exist, are sound, and agree with the plain demonstration's", () => {
  const mounts = Object.values<{ volumes?: string[] }>(services).flatMap(({ volumes = [] }) => volumes);
  const sources = mounts.filter((text) => text.startsWith('./')).map((text) => text.split(':')[0]);
  expect(sources).toContainEqual(expect.stringContaining('examples/clickhouse'));
  expect(sources.filter((source) => !existsSync(join(ROOT, source)))).toEqual([]);
  const collector = parseSettings(read('examples/clickhouse/collector.yaml'));
  const [source] = read('examples/clickhouse/datasource.yaml').datasources;
  expect(collector.nodes).toEqual(parseSettings(DATA_SOURCE.jsonData).nodes);
  expect(collector.nodes.map(({ name }) => name)).toEqual(['R0', 'R1', 'R2', 'R3', 'R4']);
  expect(collector.clickhouse.url).toMatch(/^https?:/);
  expect(parseSettings(source.jsonData)).toMatchObject({
    mode: 'clickhouse',
    clickhouse: { url: collector.clickhouse.url },
  });
  expect(source.uid).toBe(DATA_SOURCE.uid);
});

test('the simulator sends for the routers that are named, and for no other', async () => {
  const collector = await startCollector();
  const simulate = (nodes: string) =>
    runCli([
      'simulate',
      '--to',
      `127.0.0.1:${collector.udpPort}`,
      '--nodes',
      nodes,
      '--history',
      '1m',
      '--duration',
      '1s',
    ]);
  await simulate('r1,R2');
  const { stdout } = await runCli(['query', '--url', collector.url, '--format', 'json']);
  await collector.stop();
  expect(
    JSON.parse(stdout)
      .rows.map(({ labels }) => labels.node)
      .sort(),
  ).toEqual(['192.0.2.11', '192.0.2.12']);
  expect(await simulate('R9')).toMatchObject({ status: 2, stderr: expect.stringContaining('R9') });
});
