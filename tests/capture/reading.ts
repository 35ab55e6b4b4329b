import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ExportFinder } from '../../src/capture/export-finder';
import { readCaptures, type CapturedMessage } from '../../src/capture/read-file';
import { encodeDataSet, encodeMessage, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { CAPTURE_START_MS, LINK, type Packet } from '../support/pcap';

export const SEEDED = { seed: 5655, numRuns: 150 };

export const folder = mkdtempSync(join(tmpdir(), 'pathdelay-files-'));
afterAll(() => rmSync(folder, { recursive: true }));

let savedFiles = 0;

/** Saves under a name that says nothing of the format. */
export function save(bytes: Uint8Array | string) {
  const path = join(folder, `input-${++savedFiles}`);
  writeFileSync(path, bytes);
  return path;
}

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
export const range = (length: number) => Array.from({ length }, (_, i) => i);

/** An IPFIX message of `size` octets that differs from every other `id`'s. Its data often imitates a header. */
export function message(id: number, size = 60) {
  const data = Buffer.alloc(size - 20, Buffer.of(0, 10, 0, 40, id, id >> 8, 0x77));
  return Buffer.from(encodeMessage({ exportSeconds: 1_767_225_600, sequence: id }, [encodeSet(256, [data])]));
}

export const PACKETS_TEMPLATE = { id: 256, fields: [field(2, 4)] };
export const templateMessage = (template = PACKETS_TEMPLATE) =>
  encodeMessage({ exportSeconds: 1_767_225_600 }, [encodeTemplateSet(template)]);
export const dataMessage = (value: number, template = PACKETS_TEMPLATE) =>
  encodeMessage({ exportSeconds: 1_767_225_600 }, [encodeDataSet(template, [[value]])]);

export const netflow5 = () => Buffer.concat([Buffer.of(0, 5, 0, 2), Buffer.alloc(20 + 2 * 48, 1)]);
export const netflow9 = () =>
  Buffer.concat([Buffer.of(0, 9, 0, 1), Buffer.alloc(16, 1), encodeSet(256, [Buffer.alloc(8)])]);

function recorder() {
  const result = {
    messages: [] as Omit<CapturedMessage, 'bytes'>[],
    payloads: [] as string[],
    warnings: [] as string[],
    ended: [] as string[],
  };
  const options = {
    onMessage({ bytes, ...rest }: CapturedMessage) {
      result.messages.push(rest);
      result.payloads.push(hex(bytes));
    },
    onSessionEnd: (_: string, session: string) => result.ended.push(session),
    onWarning: (text: string) => result.warnings.push(text),
  };
  return { result, options };
}

export async function readPaths(...paths: string[]) {
  const { result, options } = recorder();
  await readCaptures(paths, options);
  return result;
}

export const read = (...files: Uint8Array[]) => readPaths(...files.map(save));

/** Gives Ethernet frames straight to the finder, and wipes each afterwards as the file reader may. */
export function find(packets: Iterable<Packet | Uint8Array>) {
  const { result, options } = recorder();
  const finder = new ExportFinder(options);
  let timeMs = CAPTURE_START_MS;
  for (const packet of packets) {
    const given: Packet = 'bytes' in packet ? packet : { bytes: packet };
    timeMs = given.timeMs ?? timeMs + 1;
    const bytes = Buffer.from(given.bytes);
    finder.add({ bytes, start: 0, end: bytes.length, linkType: LINK.ethernet, timeMs });
    bytes.fill(0xee);
  }
  finder.finish();
  return { ...result, warnings: finder.losses.warnings() };
}
