const MAX_LISTED = 5;

/** `1 packet`, `1,200 packets`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`;
}

/** `a, b, c, d, e and 7 more` */
export function listed(items: readonly (string | number)[]): string {
  const shown = items.slice(0, MAX_LISTED).join(', ');
  return items.length > MAX_LISTED ? `${shown} and ${items.length - MAX_LISTED} more` : shown;
}

const ROUGH_UNITS = [
  ['days', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

/** `90 s`, `12 min`, `365 days`: the largest unit of which there are at least two. */
export function roughly(seconds: number): string {
  const [name, size] = ROUGH_UNITS.find(([, unit]) => seconds >= 2 * unit) ?? ['s', 1];
  return `${Number((seconds / size).toFixed(1))} ${name}`;
}

export function percent(value: number): string {
  return `${Number(value.toPrecision(2))}%`;
}
