// Serves the editors over the real backend and the simulated network, for a person to try without Grafana.
import { createRequire } from 'node:module';

interface HarnessModule {
  startHarness: () => Promise<{ url: string; stop(): Promise<void> }>;
}

// Not an import, which would bring the untyped tests into the type check.
const { startHarness } = createRequire(__filename)('../tests/interop/browser-harness/harness.ts') as HarnessModule;

async function main(): Promise<void> {
  console.error('Building the plugin and starting the simulated network.');
  const harness = await startHarness();
  console.log(`Open ${harness.url} and press Ctrl+C here to stop.`);

  let stopping: Promise<void> | undefined;
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void (stopping ??= harness.stop()));
}

void main();
