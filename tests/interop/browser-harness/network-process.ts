// Sends the simulated network to the UDP port given, for as long as the process that forked this one lives.
import { startSimulator } from '../../../src/simulator/sender';

process.on('disconnect', () => process.exit());
startSimulator({ to: { host: '127.0.0.1', port: Number(process.argv[2]) } })
  .then(({ historySent }) => historySent)
  .then(() => process.send('history sent'));
