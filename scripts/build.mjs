// Builds the command into build/, and the plugin for this machine into dist/.
import { join } from 'node:path';
import { ROOT } from './build-backend.mjs';
import { buildPlugin } from './build-plugin.mjs';

await import('./build-cli.mjs');
await buildPlugin(join(ROOT, 'dist'));
console.error('Built the command in build/ and the plugin in dist/.');
