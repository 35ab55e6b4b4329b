import type { Exporter } from '../ingest/exporters/exporter';
import { RECENT_MS } from '../ingest/exporters/recent-counts';
import { perPacketProblems } from '../ingest/per-packet/problems';
import type { Problem } from '../model/status';
import { formatDuration, SECOND_MS } from '../model/units';
import { counted, listed, percent, roughly } from '../model/wording';

/** Loss below this is reported as information, not as a warning. */
const WARNING_LOSS_PERCENT = 0.1;
/** Export times are whole seconds and take a moment to arrive, so a smaller offset means nothing. */
const NOTABLE_OFFSET_SECONDS = 5;
const MISSED_EXPORTS_FOR_SILENCE = 3;

export interface ExporterContext {
  silentSeconds: number;
  alertWindowMs: number;
  /** Some exporter does send delay, so one that sends none may be configured that way on purpose. */
  isDelayArriving: boolean;
}

type Check = (exporter: Exporter, context: ExporterContext) => Problem | undefined;

export const lossSeverity = (lossPercent: number): Problem['severity'] =>
  lossPercent >= WARNING_LOSS_PERCENT ? 'warning' : 'info';

const silent: Check = ({ reader, recent, lastDelayMs }, { silentSeconds }) => {
  const timeoutSeconds = Math.max(
    RECENT_MS / SECOND_MS,
    MISSED_EXPORTS_FOR_SILENCE * (reader.stats.cadenceSeconds ?? 0),
  );
  if (silentSeconds <= timeoutSeconds) return undefined;
  const stillSends = recent.count('messages') > 0;
  return {
    code: 'silent',
    severity: 'warning',
    message: `No ${lastDelayMs === undefined ? 'flow record' : 'delay'} has arrived for ${roughly(silentSeconds)}.`,
    mend: stillSends
      ? 'Its other messages still arrive: check that it still measures, and that measured traffic passes it.'
      : 'Check that the router is up and can reach the collector.',
  };
};

const unsupportedVersion: Check = ({ recent, decoder }) => {
  const messages = recent.count('unsupportedMessages');
  if (messages === 0) return undefined;
  return {
    code: 'unsupportedVersion',
    severity: recent.count('delayRecords') > 0 ? 'info' : 'warning',
    message: `${counted(messages, 'message')} could not be read: ${listed(Object.keys(decoder.stats.unsupportedByVersion))}.`,
    mend: 'Set the exporter to IPFIX or NetFlow v9.',
  };
};

const malformed: Check = ({ recent, lastMalformed }) => {
  const messages = recent.count('malformedMessages');
  if (messages === 0) return undefined;
  return {
    code: 'malformed',
    severity: 'warning',
    message: `Dropped ${counted(messages, 'malformed message')}. The last: ${lastMalformed.replace(/\.?$/, '.')}`,
    mend: 'Check that only flow export is sent to this port, and that nothing on the way cuts or changes it.',
  };
};

const waitingForTemplate: Check = ({ recent, decoder }) => {
  const { setsHeld } = decoder.stats;
  const dropped = recent.count('setsNeverDecodable');
  if (setsHeld === 0 && dropped === 0) return undefined;
  const isOver = setsHeld === 0 && recent.count('records') > 0;
  return {
    code: 'waitingForTemplate',
    severity: isOver ? 'info' : 'warning',
    message:
      setsHeld > 0
        ? `Waiting for template ${listed(decoder.stats.heldTemplateIds())}, with ${counted(setsHeld, 'data set')} held.`
        : `Dropped ${counted(dropped, 'data set')} whose template did not come in time.`,
    mend: 'Wait until the exporter sends its templates again, or make it send them every minute.',
  };
};

const noDelayElements: Check = ({ recent, counts, reader }, { isDelayArriving }) => {
  if (counts.delayRecords > 0 || reader.stats.postcardsWaiting > 0 || recent.count('records') === 0) return undefined;
  const severity = isDelayArriving ? 'info' : 'warning';
  if (recent.count('recordsWithoutDelay') === 0) {
    return {
      code: 'noDelayElements',
      severity,
      message: 'Its records have a packet count of zero, so they measure no delay.',
      mend: 'Check that measured traffic passes it, and that it exports packetDeltaCount.',
    };
  }
  return {
    code: 'noDelayElements',
    severity,
    message: 'Its records have no delay elements.',
    mend: "Add elements 530 to 533 to its flow record, or map its own under the node's delayElements setting.",
  };
};

const noMaximum: Check = ({ recent }) => {
  const records = recent.count('recordsWithoutMax');
  if (records === 0) return undefined;
  return {
    code: 'noMaximum',
    severity: 'warning',
    message: `${counted(records, 'record')} had a delay but no maximum, so an alert on max cannot fire for them.`,
    mend: 'Add pathDelayMaxDeltaMicroseconds (532) to its flow record, or alert on the mean.',
  };
};

const shortMaximum: Check = ({ recent }) => {
  if (recent.count('recordsWithShortMax') === 0) return undefined;
  return {
    code: 'shortMaximum',
    severity: 'warning',
    message: 'Its maximum has only 16 bits, so max cannot pass 65 ms.',
    mend: 'Make it export the maximum in four octets, or keep alert thresholds below 65 ms.',
  };
};

const clockOffset: Check = ({ recent, reader }) => {
  const offset = reader.stats.clockOffsetSeconds;
  if (recent.count('records') === 0 || Math.abs(offset) < NOTABLE_OFFSET_SECONDS) return undefined;
  const shifted = recent.count('shiftedRecords');
  const effect = shifted > 0 ? `; the times of ${counted(shifted, 'record')} were shifted to match` : '';
  return {
    code: 'clockOffset',
    severity: 'warning',
    message: `Its clock is ${roughly(Math.abs(offset))} ${offset > 0 ? 'ahead of' : 'behind'} the collector's${effect}.`,
    mend: 'Synchronise the router and the collector by NTP or PTP.',
  };
};

const futureRecords: Check = ({ recent }) => {
  const records = recent.count('futureRecords');
  if (records === 0) return undefined;
  return {
    code: 'clockOffset',
    severity: 'info',
    message: `${counted(records, 'record')} ended later than the message that brought them, and took its export time.`,
    mend: "Check that the router's line cards follow its main clock.",
  };
};

const expiredRecords: Check = ({ recent }) => {
  const records = recent.count('expiredRecords');
  if (records === 0) return undefined;
  return {
    code: 'clockOffset',
    severity: 'warning',
    message: `Dropped ${counted(records, 'record')} dated before the oldest history that is kept.`,
    mend: 'Check the end times in its records, and the boot time that it reports.',
  };
};

const clockFaults: Check = ({ recent }) => {
  const records = recent.count('clockFaults');
  if (records === 0) return undefined;
  return {
    code: 'clockFaults',
    severity: 'warning',
    message: `${counted(records, 'record')} had a negative or impossible delay.`,
    mend: 'Synchronise this node with the node where the traffic enters the measured domain, ideally by PTP.',
  };
};

const loss: Check = ({ recent }) => {
  const lossPercent = recent.percentLost('sequenceLost', 'sequenceReceived');
  if (lossPercent === 0) return undefined;
  return {
    code: 'loss',
    severity: lossSeverity(lossPercent),
    message: `Gaps in its sequence numbers show that ${percent(lossPercent)} of its export was lost.`,
    mend: "Unless the collector's socket reports drops, look for congestion or a policer on the way, or export over TCP.",
  };
};

const slowExport: Check = ({ recent, reader }, { alertWindowMs }) => {
  const cadence = reader.stats.cadenceSeconds ?? 0;
  const lag = reader.stats.lagSeconds ?? 0;
  const { postcardWaitSeconds, postcardsWaiting } = reader.stats;
  const hasDelay = recent.count('delayRecords') > 0 || postcardsWaiting > 0;
  if (!hasDelay || (cadence + lag) * SECOND_MS <= alertWindowMs) return undefined;
  const cause = postcardWaitSeconds > 0 ? 'perPacket.postcardWait' : 'its active timeout';
  return {
    code: 'slowExport',
    severity: 'warning',
    message:
      `Its cadence (${roughly(cadence)}) plus its lag (${roughly(lag)}) is longer than the alert window ` +
      `(${formatDuration(alertWindowMs)}), so an alert can miss its records.`,
    mend: `Shorten ${cause}, or lengthen the alert rules' range and the alertWindow setting.`,
  };
};

const limitReached: Check = ({ recent }) => {
  const excesses = [
    [recent.count('templatesRefused'), 'template', 'refused'],
    [recent.count('namesRefused'), 'interface or VRF name', 'refused'],
    [recent.count('listsCut'), 'list', 'cut short'],
  ] as const;
  const met = excesses.filter(([count]) => count > 0).map(([count, noun, fate]) => `${counted(count, noun)} ${fate}`);
  if (met.length === 0) return undefined;
  return {
    code: 'limitReached',
    severity: 'warning',
    message: `Its export is past a limit: ${listed(met)}.`,
    mend: 'Make it export fewer or smaller ones.',
  };
};

/** In the order a packet travels. */
const CHECKS = [
  silent,
  loss,
  unsupportedVersion,
  malformed,
  waitingForTemplate,
  limitReached,
  noDelayElements,
  noMaximum,
  shortMaximum,
  clockOffset,
  futureRecords,
  expiredRecords,
  clockFaults,
  slowExport,
];

/** What is wrong with an exporter now, or was recently. */
export function exporterProblems(exporter: Exporter, context: ExporterContext): Problem[] {
  const ofPackets = perPacketProblems((name) => exporter.recent.count(name), exporter.reader.stats);
  // Advice to add delay elements does not help a router that exports IOAM.
  const checks = ofPackets.length > 0 ? CHECKS.filter((check) => check !== noDelayElements) : CHECKS;
  return [...checks.flatMap((check) => check(exporter, context) ?? []), ...ofPackets];
}
