// Files that people bring by mistake. Each text is the rest of a sentence that begins with the file's name.

const EXPECTED = 'Give an IPFIX file, a pcap or a pcapng capture, plain or gzipped.';
const TEXT_SAMPLE_SIZE = 512;

const packed = (format: string, command: string): string =>
  `is compressed with ${format}, and only gzip is read. Unpack it, or pipe it in: ${command} FILE | pathdelay ... -`;
const archive = (format: string): string => `is a ${format} archive. Unpack it, and name the captures in it.`;
const foreignCapture = (format: string): string =>
  `is a ${format} capture. Convert it first: editcap -F pcapng FILE converted.pcapng`;
const bareNetflow = (version: number): string =>
  `looks like bare NetFlow v${version} packets, which have no file format. Give a pcap capture of the export instead.`;

const SIGNATURES: { at?: number; hex: string; text: string }[] = [
  { hex: '425a68', text: packed('bzip2', 'bzip2 -dc') },
  { hex: '28b52ffd', text: packed('zstd', 'zstd -dc') },
  { hex: 'fd377a585a00', text: packed('xz', 'xz -dc') },
  { hex: '04224d18', text: packed('lz4', 'lz4 -dc') },
  { hex: '1f8b', text: 'is gzipped many times over. Unpack it with gunzip.' },
  { hex: '504b0304', text: archive('zip') },
  { hex: '377abcaf271c', text: archive('7z') },
  { at: 257, hex: '7573746172', text: archive('tar') },
  { hex: '736e6f6f70000000', text: foreignCapture('snoop') },
  { hex: '474d4255', text: foreignCapture('Network Monitor') },
  { hex: '34cdb2a1', text: foreignCapture('modified pcap') },
  { hex: 'a1b2cd34', text: foreignCapture('modified pcap') },
  { hex: '0ca5', text: `is an nfdump file, which no longer holds the exporter's messages. ${EXPECTED}` },
  { hex: 'fffe', text: `is UTF-16 text, as ">" in Windows PowerShell makes even of binary data. ${EXPECTED}` },
  { hex: 'feff', text: `is UTF-16 text. ${EXPECTED}` },
];

const BARE_NETFLOW_VERSIONS = [5, 9];

/** What a file with a well-known signature is, and what to do with it. */
export function describeSignature(head: Buffer): string | undefined {
  return SIGNATURES.find(({ at = 0, hex }) => head.toString('hex', at, at + hex.length / 2) === hex)?.text;
}

function isText(head: Buffer): boolean {
  return head.subarray(0, TEXT_SAMPLE_SIZE).every((octet) => octet >= 0x20 || (octet >= 0x09 && octet <= 0x0d));
}

/** Describes a file that has no known signature, as well as possible. */
export function describeUnknown(head: Buffer): string {
  if (head.length === 0) return `is empty. ${EXPECTED}`;
  if (isText(head)) return `is text. ${EXPECTED} To save packets rather than print them, use "tcpdump -w FILE".`;
  if (head[0] === 0 && BARE_NETFLOW_VERSIONS.includes(head[1])) return bareNetflow(head[1]);
  return `is in no known format: it starts with 0x${head.toString('hex', 0, 4)}. ${EXPECTED}`;
}
