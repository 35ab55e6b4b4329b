// Serves the dashboards and editors over the real backend and the simulated network, to be tried without Grafana.
import { program } from 'commander';
import { once } from 'node:events';
import { messageOf } from '../src/model/errors';
import { PORT_OPTION, saveScreenshots, startHarness, stopSignal, wholeNumber } from './browser-harness';

const { port, screenshots, width } = program
  .name('npm run preview --')
  .addOption(PORT_OPTION)
  .option('--screenshots <folder>', 'save a picture of each dashboard in each theme, then stop')
  .option('--width <pixels>', 'the width of those pictures', wholeNumber, 1440)
  .parse()
  .opts<{ port?: number; screenshots?: string; width: number }>();
const stopping = stopSignal();

async function main(): Promise<void> {
  console.error('Building the plugin and starting the simulated network.');
  const harness = await startHarness({ port });
  try {
    if (stopping.aborted) return;
    if (screenshots === undefined) {
      console.log(`Open ${harness.url} and press Ctrl+C here to stop.`);
      await once(stopping, 'abort');
    } else {
      const errors = await saveScreenshots(harness.url, screenshots, width, stopping);
      console.log(`Saved the pictures in ${screenshots}.`);
      if (errors.length > 0) throw new Error(errors.join('\n'));
    }
  } finally {
    await harness.stop();
  }
}

main().catch((error: unknown) => {
  if (!stopping.aborted) console.error(messageOf(error));
  process.exitCode = 1;
});
