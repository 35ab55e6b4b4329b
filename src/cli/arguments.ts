// Parsers for commander's options. Commander names the option and the value; these say what was expected.
import { InvalidArgumentError } from 'commander';
import { parseHostPort, type HostPort } from '../model/address';
import { MINUTE_MS, parseDuration } from '../model/units';

/** Smaller numbers would be a time before March 1973: they are epoch seconds, or a year, typed by mistake. */
const MIN_PLAUSIBLE_EPOCH_MS = 1e11;
const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/i;

export function hostPortArgument(text: string): HostPort {
  const address = parseHostPort(text);
  if (!address) throw new InvalidArgumentError('Expected HOST:PORT, like 127.0.0.1:4739 or [::1]:4739.');
  return address;
}

/** A collector to send to. */
export function targetArgument(text: string): HostPort {
  const target = hostPortArgument(text);
  if (target.port === 0) throw new InvalidArgumentError("Expected the collector's port, like 4739. It cannot be 0.");
  return target;
}

/** In milliseconds. */
export function durationArgument(text: string): number {
  const ms = text.trim() === '0' ? 0 : parseDuration(text);
  if (ms === undefined) throw new InvalidArgumentError('Expected a duration with its unit, like 30s, 15m or 2h.');
  return ms;
}

/** A whole number, zero or more. */
export function integerArgument(text: string): number {
  if (!/^\d{1,15}$/.test(text.trim())) throw new InvalidArgumentError('Expected a whole number, like 10.');
  return Number(text);
}

function parseIsoTime(text: string): number | undefined {
  const match = ISO_TIME.exec(text);
  if (!match) return undefined;
  const [, date, clock = '00:00', seconds = '00', fraction = '', sign, zoneHours = '0', zoneMinutes = '0'] = match;
  const asUtc = `${date}T${clock}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}Z`;
  const ms = Date.parse(asUtc);
  // Date.parse turns 30 February into 2 March.
  if (Number.isNaN(ms) || new Date(ms).toISOString() !== asUtc) return undefined;
  return ms - (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * MINUTE_MS;
}

function parseRelativeTime(text: string): number | undefined {
  const match = /^now(?:([+-])(.+))?$/i.exec(text);
  if (!match) return undefined;
  const offset = match[1] ? parseDuration(match[2]) : 0;
  return offset === undefined ? undefined : Date.now() + (match[1] === '-' ? -offset : offset);
}

/** Epoch milliseconds. A time without a zone is UTC, so that a script means the same on every machine. */
export function timeArgument(typed: string): number {
  const text = typed.trim();
  if (/^\d+$/.test(text)) {
    if (Number(text) === 0 || Number(text) >= MIN_PLAUSIBLE_EPOCH_MS) return Number(text);
    throw new InvalidArgumentError('A number is epoch milliseconds, and this one is too small. For seconds, add 000.');
  }
  const ms = parseRelativeTime(text) ?? parseIsoTime(text);
  if (ms !== undefined) return ms;
  throw new InvalidArgumentError('Expected ISO 8601 (2026-12-21T08:00:00Z), epoch milliseconds, now or now-15m.');
}
