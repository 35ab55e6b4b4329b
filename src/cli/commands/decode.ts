import { Command } from 'commander';
import { CounterTotals } from '../../ipfix/counter-totals';
import { RecordRenderer, type JsonObject } from '../../ipfix/record-renderer';
import type { RecordSink } from '../../ipfix/records';
import { exactInteger, isoSeconds } from '../../ipfix/values';
import { decodeFiles } from '../input/input-files';
import { writeJson, writeOut } from '../output/streams';
import { printable } from '../output/terminal-text';

const HELP = `
Each line is one record, keyed by IANA's element names:
  "@message"             the sender, version, domain, export time and template of the record
  "2011:521"             an element by enterprise and id: unknown, or too long or short for its IANA type
  "sourceIPv6Address#2"  the second occurrence of an element
Integers above 2^53 are strings of digits, and raw octets are strings like "0x01ff".

Examples:
  pathdelay decode export.pcap | head -1
  pathdelay decode --summary monday.ipfix tuesday.pcapng.gz
  tcpdump -U -w - udp port 4739 | pathdelay decode -`;

/** Output is written once it has this many characters, so that the string does not grow without limit. */
const BATCH_LENGTH = 1 << 20;

export function decodeCommand(): Command {
  return new Command('decode')
    .summary('Print the records in files as JSON')
    .description('Print every IPFIX and NetFlow v9 record in the files as one line of JSON.')
    .argument('<file...>', 'IPFIX, pcap or pcapng files, also gzipped; - is standard input')
    .option('--summary', 'print one object of totals instead')
    .addHelpText('after', HELP)
    .action(async (paths: string[], options: { summary?: boolean }) => {
      await (options.summary ? writeJson(await summariseFiles(paths)) : printRecords(paths));
    });
}

export async function summariseFiles(paths: string[]): Promise<JsonObject> {
  const counters = new CounterTotals();
  const senders = await decodeFiles(paths, () => counters);
  const total = (
    key: 'ipfixMessages' | 'netflow9Messages' | 'flowRecords' | 'optionsRecords' | 'setsNeverDecodable',
  ): number => senders.reduce((sum, { stats }) => sum + stats[key], 0);
  return {
    ipfixMessages: total('ipfixMessages'),
    netflow9Messages: total('netflow9Messages'),
    flowRecords: total('flowRecords'),
    optionsRecords: total('optionsRecords'),
    packetDeltaCount: exactInteger(counters.packets),
    octetDeltaCount: exactInteger(counters.octets),
    setsNeverDecodable: total('setsNeverDecodable'),
  };
}

async function printRecords(paths: string[]): Promise<void> {
  let batch = '';
  let written = Promise.resolve();
  const flush = (): Promise<void> => {
    if (batch !== '') written = writeOut(batch);
    batch = '';
    return written;
  };
  const sinkFor = (sender: string | null): RecordSink => ({
    readSet(records, { version, domain, exportSeconds }) {
      const renderer = new RecordRenderer(records, exportSeconds);
      const { templateId, layout } = records;
      const exportTime = isoSeconds(exportSeconds);
      const about = { sender, version, domain, exportTime, templateId, isOptions: layout.scopeCount > 0 };
      while (records.next()) {
        batch += `${printable(JSON.stringify(renderer.render(records, { '@message': about })))}\n`;
        if (batch.length > BATCH_LENGTH) void flush();
      }
    },
  });
  try {
    await decodeFiles(paths, sinkFor, { afterChunk: flush });
  } finally {
    await flush();
  }
}
