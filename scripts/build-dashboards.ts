// Writes provisioning/dashboards/json from scripts/dashboards. With --check, only says which files are out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { DASHBOARDS } from './dashboards';
import { ROOT } from './project';

async function main(isCheck: boolean): Promise<void> {
  for (const [name, dashboard] of Object.entries(DASHBOARDS)) {
    const filepath = join(ROOT, `provisioning/dashboards/json/${name}.json`);
    const text = await format(JSON.stringify(dashboard), { ...(await resolveConfig(filepath)), filepath });
    if (!isCheck) {
      writeFileSync(filepath, text);
    } else if (!existsSync(filepath) || readFileSync(filepath, 'utf8').replaceAll('\r\n', '\n') !== text) {
      console.error(`${name}.json is out of date. Run: npm run dashboards`);
      process.exitCode = 1;
    }
  }
}

void main(process.argv.includes('--check'));
