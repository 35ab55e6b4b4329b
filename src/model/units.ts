export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
export const MIB = 2 ** 20;
export const WORD_BYTES = 4;

const DURATION_UNITS = new Map([
  ['d', DAY_MS],
  ['h', HOUR_MS],
  ['m', MINUTE_MS],
  ['s', SECOND_MS],
  ['ms', 1],
]);

const SIZE_UNITS = new Map([
  ['b', 1],
  ...['k', 'm', 'g'].flatMap((letter, i): [string, number][] => [
    [`${letter}b`, 1000 ** (i + 1)],
    [letter, 1024 ** (i + 1)],
    [`${letter}i`, 1024 ** (i + 1)],
    [`${letter}ib`, 1024 ** (i + 1)],
  ]),
]);

function parseQuantity(text: string, units: Map<string, number>): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/.exec(text.trim().toLowerCase());
  const unit = match && units.get(match[2]);
  return unit ? Math.round(Number(match[1]) * unit) : undefined;
}

/** `90s`, `15m`, `1.5h` in milliseconds. */
export function parseDuration(text: string): number | undefined {
  return parseQuantity(text, DURATION_UNITS);
}

/** `512MiB`, `2GB` in bytes. */
export function parseSize(text: string): number | undefined {
  return parseQuantity(text, SIZE_UNITS);
}

/** Uses the largest unit in which the duration is a whole number. */
export function formatDuration(ms: number): string {
  const [name, unit] = [...DURATION_UNITS].find(([, size]) => ms !== 0 && ms % size === 0) ?? ['s', SECOND_MS];
  return `${ms / unit}${name}`;
}
