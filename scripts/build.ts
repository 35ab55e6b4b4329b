// Builds the command into build/, and the plugin for this machine into dist/.
import { join } from 'node:path';
import { buildCli } from './build-cli';
import { buildPlugin } from './build-plugin';
import { ROOT } from './project';

async function main(): Promise<void> {
  await buildCli();
  await buildPlugin(join(ROOT, 'dist'));
  console.error('Built the command in build/ and the plugin in dist/.');
}

void main();
