export function total<T>(items: readonly T[], valueOf: (item: T) => number): number {
  let sum = 0;
  for (const item of items) sum += valueOf(item);
  return sum;
}

/** Returns one of the values, without interpolating, or NaN if there are none. Sorts `values` in place. */
export function quantile(values: number[], share: number): number {
  // Steady exporters give equal values, which need no sort.
  if (values.every((value) => value === values[0])) return values[0] ?? NaN;
  return values.sort((a, b) => a - b)[Math.floor((values.length - 1) * share)];
}

export function gapsBetween(items: readonly { timeMs: number }[]): number[] {
  const gaps: number[] = [];
  for (let i = 1; i < items.length; i++) gaps.push(items[i].timeMs - items[i - 1].timeMs);
  return gaps;
}

/** The index of the first item that is later than `timeMs`. */
export function firstAfter(items: readonly { timeMs: number }[], timeMs: number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].timeMs > timeMs) high = middle;
    else low = middle + 1;
  }
  return low;
}
