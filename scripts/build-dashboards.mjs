// Writes provisioning/dashboards/json from scripts/dashboards. With --check, only says which files are out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';

const NAMES = ['overview', 'paths', 'node', 'next-hops', 'customers', 'applications', 'health'];

for (const name of NAMES) {
  const { default: dashboard } = await import(`./dashboards/${name}.mjs`);
  const filepath = fileURLToPath(new URL(`../provisioning/dashboards/json/${name}.json`, import.meta.url));
  const text = await format(JSON.stringify(dashboard), { ...(await resolveConfig(filepath)), filepath });
  if (!process.argv.includes('--check')) {
    writeFileSync(filepath, text);
  } else if (!existsSync(filepath) || readFileSync(filepath, 'utf8').replaceAll('\r\n', '\n') !== text) {
    console.error(`${name}.json is out of date. Run: node scripts/build-dashboards.mjs`);
    process.exitCode = 1;
  }
}
