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

async function printedSchema(clickhouse: object, ...flags: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-stored-'));
  writeFileSync(join(folder, 'settings.json'), JSON.stringify({ clickhouse }));
  const { stdout } = await runCli(['clickhouse-schema', '--config', join(folder, 'settings.json'), ...flags]);
  rmSync(folder, { recursive: true });
  return statementsOf(stdout);
}

test.each([
  ['schema.sql', {}],
  ['schema-cluster.sql', { cluster: 'main' }],
])('clickhouse-schema begins with the statements of the release, as in %s', async (file, clickhouse) => {
  // The last statement notes the version.
  const released = statementsOf(readFileSync(releaseFile(file), 'utf8')).slice(0, -1);
  expect(released.length).toBeGreaterThan(10);
  expect((await printedSchema(clickhouse)).slice(0, released.length)).toEqual(released);
});

// tests/interop/upgrade* shows that these statements are right. This test keeps them from changing unnoticed.
test.each([
  ['upgrade.sql', {}],
  ['upgrade-cluster.sql', { cluster: 'main' }],
])('the upgrade to schema 2 is the text of %s', async (file, clickhouse) => {
  const frozen = statementsOf(readFileSync(join(__dirname, '../fixtures/schema-2', file), 'utf8'));
  expect(frozen.length).toBeGreaterThan(10);
  expect(await printedSchema(clickhouse, '--from-version', '1', '--keep-retention')).toEqual(frozen);
});
