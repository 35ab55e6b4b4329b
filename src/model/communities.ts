import { parseAddress } from './address';

// Communities as 32-bit words: one for a standard one, two for an extended one, three for a large one.

const MAX_UINT16 = 0xffff;
const MAX_UINT32 = 0xffffffff;

const WELL_KNOWN = new Map([
  ['NO_EXPORT', 0xffffff01],
  ['NO_ADVERTISE', 0xffffff02],
  ['NO_EXPORT_SUBCONFED', 0xffffff03],
]);

const SUBTYPE_NAMES = new Map([
  [2, 'RT'],
  [3, 'SoO'],
]);
const TWO_OCTET_AS = 0;
const IPV4_ADDRESS = 1;
const FOUR_OCTET_AS = 2;
const COLOR_WITHOUT_FLAGS = 0x030b0000;

function parseDecimals(text: string, count: number, max: number): number[] | undefined {
  const parts = text.split(':');
  const isValid = parts.length === count && parts.every((part) => /^\d{1,10}$/.test(part) && Number(part) <= max);
  return isValid ? parts.map(Number) : undefined;
}

export function formatCommunity([word]: number[]): string {
  return `${word >>> 16}:${word & MAX_UINT16}`;
}

export function parseCommunity(text: string): number[] | undefined {
  const wellKnown = WELL_KNOWN.get(text.toUpperCase().replaceAll('-', '_'));
  if (wellKnown) return [wellKnown];
  const halves = parseDecimals(text, 2, MAX_UINT16);
  return halves && [halves[0] * 0x10000 + halves[1]];
}

export function formatLargeCommunity(words: number[]): string {
  return words.map((word) => word >>> 0).join(':');
}

export function parseLargeCommunity(text: string): number[] | undefined {
  return parseDecimals(text, 3, MAX_UINT32);
}

/** Different values must have different texts, so a small AS number in the four-octet form gets an `L`. */
export function formatExtendedCommunity([high, low]: number[]): string {
  const type = high >>> 24;
  const name = SUBTYPE_NAMES.get((high >>> 16) & 0xff);
  const wide = ((high << 16) | (low >>> 16)) >>> 0;
  if (name && type === TWO_OCTET_AS) return `${name}:${high & MAX_UINT16}:${low >>> 0}`;
  if (name && type === IPV4_ADDRESS) {
    return `${name}:${[24, 16, 8, 0].map((shift) => (wide >>> shift) & 0xff).join('.')}:${low & MAX_UINT16}`;
  }
  if (name && type === FOUR_OCTET_AS) return `${name}:${wide}${wide <= MAX_UINT16 ? 'L' : ''}:${low & MAX_UINT16}`;
  if (high === COLOR_WITHOUT_FLAGS) return `Color:${low >>> 0}`;
  return `0x${[high, low].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('')}`;
}

export function parseExtendedCommunity(text: string): number[] | undefined {
  const hex = /^0x([\da-f]{8})([\da-f]{8})$/i.exec(text);
  if (hex) return [parseInt(hex[1], 16), parseInt(hex[2], 16)];
  const color = /^colou?r:(\d{1,10})$/i.exec(text);
  if (color) return Number(color[1]) <= MAX_UINT32 ? [COLOR_WITHOUT_FLAGS, Number(color[1])] : undefined;

  const match = /^(rt|soo):(?:(\d{1,10})(l?)|([\d.]{7,15})):(\d{1,10})$/i.exec(text);
  if (!match) return undefined;
  const subtype = match[1].toLowerCase() === 'rt' ? 2 : 3;
  const assigned = Number(match[5]);
  const owner = match[4] ? parseAddress(match[4])?.reduce((word, octet) => word * 256 + octet) : Number(match[2]);
  if (owner === undefined || owner > MAX_UINT32 || assigned > MAX_UINT32) return undefined;
  if (!match[4] && !match[3] && owner <= MAX_UINT16) return [(subtype << 16) | owner, assigned];
  if (assigned > MAX_UINT16) return undefined;
  const type = match[4] ? IPV4_ADDRESS : FOUR_OCTET_AS;
  return [(type << 24) | (subtype << 16) | (owner >>> 16), ((owner << 16) | assigned) >>> 0];
}
