// Rewrites the generated tables in docs/reference. With --check, only says which pages are out of date.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { commandTables } from './docs/commands';
import { dimensionTables } from './docs/dimensions';
import { regenerate, type Tables } from './docs/generated-tables';
import { prometheusTables } from './docs/prometheus';
import { queryTables } from './docs/queries';
import { settingTables } from './docs/settings';
import { statusTables } from './docs/status';
import { ROOT } from './project';

const FOLDER = 'docs/reference';

async function main(isCheck: boolean): Promise<void> {
  const tables: Tables = {
    ...queryTables(),
    ...dimensionTables(),
    ...settingTables(),
    ...commandTables(),
    ...statusTables(),
    ...(await prometheusTables()),
  };
  const unplaced = new Set(Object.keys(tables));
  const faults: string[] = [];

  for (const file of readdirSync(join(ROOT, FOLDER)).filter((name) => name.endsWith('.md'))) {
    const filepath = join(ROOT, FOLDER, file);
    const before = readFileSync(filepath, 'utf8').replaceAll('\r\n', '\n');
    const { text, tableNames, undescribed } = regenerate(before, tables);
    const after = await format(text, { ...(await resolveConfig(filepath)), filepath });
    for (const name of tableNames) unplaced.delete(name);
    faults.push(...undescribed.map((key) => `${FOLDER}/${file}: describe ${key} in the empty cells of its row.`));
    if (after === before) continue;
    if (isCheck) faults.push(`${FOLDER}/${file} is out of date. Run: npm run docs`);
    else writeFileSync(filepath, after);
  }

  faults.push(...[...unplaced].map((name) => `No page in ${FOLDER} has the block <!-- generated: ${name} -->.`));
  for (const fault of faults) console.error(fault);
  if (faults.length > 0) process.exitCode = 1;
}

void main(process.argv.includes('--check'));
