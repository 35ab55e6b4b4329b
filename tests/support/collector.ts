import { Collector } from '../../src/collector/collector';
import { parseSettings, type Secrets, type SettingsInput } from '../../src/model/settings';
import type { Status } from '../../src/model/status';
import { eventually } from './plugin-client';
import { closeTraffic, LOOPBACK, portOf, Router, sendUdp } from './traffic';

export const MINUTE = 60_000;

const running: Collector[] = [];

export const settingsOf = (input: SettingsInput = {}) =>
  parseSettings({ ...input, listen: { udp: `${LOOPBACK}:0`, ...input.listen } });

/** Gives a function that waits for a status of which something holds. */
export const statusWaiter = (collector: Collector) => (holds: (status: Status) => unknown) =>
  eventually(async () => {
    const status = await collector.status();
    return holds(status) && status;
  }) as Promise<Status>;

/** A collector in this process, on a clock that moves only when the test says so. */
export async function startTestCollector(input?: SettingsInput, secrets?: Secrets) {
  let nowMs = Date.UTC(2026, 11, 21, 8);
  const now = () => nowMs;
  const logs: { message: string; fields }[] = [];
  const collector = new Collector(settingsOf(input), {
    secrets,
    now,
    log: (_, message, fields) => logs.push({ message, fields }),
  });
  running.push(collector);
  await collector.start();

  const until = statusWaiter(collector);
  const port = async (transport = 'udp') =>
    portOf((await collector.status()).listeners.find((listener) => listener.transport === transport)!.address);
  const heard = ({ exporters, refusedMessages }: Status) =>
    exporters.reduce((sum, { messages }) => sum + messages, refusedMessages);

  return {
    collector,
    logs,
    now,
    until,
    port,
    router: new Router(now),
    advance: (ms: number) => (nowMs += ms),
    /** Sends over UDP, and gives the status once all of it is counted. */
    async send(messages: Uint8Array[], from?: string) {
      const expected = heard(await collector.status()) + messages.length;
      await sendUdp(await port(), messages, from);
      return until((status) => heard(status) === expected);
    },
  };
}

export async function stopAll() {
  closeTraffic();
  await Promise.all(running.splice(0).map((collector) => collector.stop()));
}

export const codesOf = ({ problems }: Pick<Status, 'problems'>) =>
  problems.filter(({ severity }) => severity !== 'info').map(({ code }) => code);
