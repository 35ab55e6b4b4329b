// A migration never changes once it is released: databases in the field were made by its text.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCli } from '../support/cli';
import { releaseFile } from './stored-release';

const statementsOf = (sql: string) =>
  sql
    .replace(/^--.*\n/, '')
    .split(';\n')
    .slice(0, -1);

test.each([
  ['schema.sql', {}],
  ['schema-cluster.sql', { cluster: 'main' }],
])('clickhouse-schema begins with the statements of the release, as in %s', async (file, clickhouse) => {
  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-stored-'));
  writeFileSync(join(folder, 'settings.json'), JSON.stringify({ clickhouse }));
  const { stdout } = await runCli(['clickhouse-schema', '--config', join(folder, 'settings.json')]);
  rmSync(folder, { recursive: true });

  // The last statement notes the version.
  const released = statementsOf(readFileSync(releaseFile(file), 'utf8')).slice(0, -1);
  expect(released.length).toBeGreaterThan(10);
  expect(statementsOf(stdout).slice(0, released.length)).toEqual(released);
});
