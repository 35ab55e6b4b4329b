// Serves the editors over the real backend and the simulated network, for a person to try without Grafana.
import { createRequire } from 'node:module';
import 'tsx/cjs';

const { startHarness } = createRequire(import.meta.url)('../tests/interop/browser-harness/harness.ts');

console.error('Building the plugin and starting the simulated network.');
const harness = await startHarness();
console.log(`Open ${harness.url} and press Ctrl+C here to stop.`);

let stopping;
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (stopping ??= harness.stop()));
