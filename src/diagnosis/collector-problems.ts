import type { RecentCounts } from '../ingest/exporters/recent-counts';
import { MAX_CONNECTIONS_PER_SENDER } from '../listeners/connections';
import { WANTED_RECEIVE_BUFFER_BYTES } from '../listeners/udp-socket';
import type { Settings } from '../model/settings';
import { silentNodesProblem } from '../model/silent-nodes';
import type { ListenerStatus, Problem, RefusedSender } from '../model/status';
import { MIB } from '../model/units';
import { counted, listed, percent } from '../model/wording';
import { lossSeverity } from './exporter-problems';

/** Below this, one burst from a large router overflows the buffer. */
const SMALL_RECEIVE_BUFFER_BYTES = 2 * MIB;
const RAISE_BUFFER = `Raise the system's limit (on Linux: sysctl -w net.core.rmem_max=${WANTED_RECEIVE_BUFFER_BYTES}) and restart.`;

export type CollectorCounter = 'datagrams' | 'socketDrops' | 'sendersTurnedAway' | 'connectionsTurnedAway';

export interface CollectorFacts {
  limits: Settings['limits'];
  listeners: ListenerStatus[];
  recent: RecentCounts<CollectorCounter>;
  hasExporters: boolean;
  /** An allowed sender has sent a message recently. */
  isReceiving: boolean;
  recentlyRefused: RefusedSender[];
  /** Names of the nodes that should send delay, are not senders themselves, and have long been silent. */
  silentNodes: string[];
}

type Check = (facts: CollectorFacts) => Problem | undefined;

const nothingReceived: Check = ({ listeners, hasExporters, isReceiving, recentlyRefused }) => {
  const open = listeners.filter(({ listening }) => listening);
  if (isReceiving || recentlyRefused.length > 0 || open.length === 0) return undefined;
  const places = listed(open.map(({ transport, address }) => `${transport.toUpperCase()} ${address}`));
  return {
    code: 'nothingReceived',
    severity: 'warning',
    message: `Nothing has been received on ${places} ${hasExporters ? 'in the last five minutes' : 'yet'}.`,
    mend: "Point the routers' IPFIX export at this port, and open it in firewalls and container port mappings.",
  };
};

const addressesRefused: Check = ({ recentlyRefused, isReceiving }) => {
  const addresses = recentlyRefused.filter(({ reason }) => reason === 'address').map(({ address }) => address);
  if (addresses.length === 0) return undefined;
  return {
    code: 'sendersRefused',
    severity: isReceiving ? 'warning' : 'error',
    message: `Refused ${counted(addresses.length, 'sender')} not on the allow list: ${listed(addresses)}.`,
    mend: 'Add those that are your routers to the allowed exporters (the allow setting).',
  };
};

const certificatesRefused: Check = ({ recentlyRefused, isReceiving }) => {
  const senders = recentlyRefused.filter(({ reason }) => reason === 'certificate');
  if (senders.length === 0) return undefined;
  return {
    code: 'sendersRefused',
    severity: isReceiving ? 'warning' : 'error',
    message: `TLS refused ${listed(senders.map(({ address, detail }) => `${address} because ${detail}`))}.`,
    mend: 'An exporter needs TLS 1.2 or later and a valid certificate, signed by tlsCa, whose name is in tls.allowNames.',
  };
};

const socketLoss: Check = ({ listeners, recent }) => {
  const bufferBytes = listeners.find(({ transport }) => transport === 'udp')?.receiveBufferBytes ?? Infinity;
  const capped = `The system caps the UDP receive buffer at ${Math.round(bufferBytes / 1024)} KiB`;
  const drops = recent.count('socketDrops');
  if (drops === 0) {
    if (bufferBytes >= SMALL_RECEIVE_BUFFER_BYTES) return undefined;
    return {
      code: 'limitReached',
      severity: 'info',
      message: `${capped}, so a burst may be lost.`,
      mend: RAISE_BUFFER,
    };
  }
  const lossPercent = recent.percentLost('socketDrops', 'datagrams');
  const dropped = `The kernel dropped ${counted(drops, 'datagram')} (${percent(lossPercent)}) at the collector's socket.`;
  const isCapped = bufferBytes < WANTED_RECEIVE_BUFFER_BYTES;
  return {
    code: 'loss',
    severity: lossSeverity(lossPercent),
    message: isCapped ? `${dropped} ${capped}.` : dropped,
    mend: isCapped ? RAISE_BUFFER : 'Give the collector more CPU, or sample more sparsely on the routers.',
  };
};

const tooManyExporters: Check = ({ recent, limits }) => {
  const messages = recent.count('sendersTurnedAway');
  if (messages === 0) return undefined;
  return {
    code: 'limitReached',
    severity: 'error',
    message: `Dropped ${counted(messages, 'message')} from new senders past the limit of ${counted(limits.exporters, 'exporter')}.`,
    mend: 'Narrow the allow list, raise limits.exporters, or share the routers among several collectors.',
  };
};

const tooManyConnections: Check = ({ recent, limits }) => {
  const connections = recent.count('connectionsTurnedAway');
  if (connections === 0) return undefined;
  return {
    code: 'limitReached',
    severity: 'warning',
    message:
      `Closed ${counted(connections, 'new connection')} past the limit of ${limits.connections} in all, ` +
      `or ${MAX_CONNECTIONS_PER_SENDER} for one sender.`,
    mend: 'Raise limits.connections, or find the sender that leaves connections open: the log names it.',
  };
};

const nodesSilent: Check = ({ silentNodes }) => silentNodesProblem(silentNodes);

const CHECKS = [
  nothingReceived,
  socketLoss,
  addressesRefused,
  certificatesRefused,
  tooManyExporters,
  tooManyConnections,
  nodesSilent,
];

/** What is wrong with the collector as a whole, apart from listeners that are down. */
export function collectorProblems(facts: CollectorFacts): Problem[] {
  return CHECKS.flatMap((check) => check(facts) ?? []);
}
