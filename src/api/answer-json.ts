import type { SeriesResult } from '../model/result';

function areSame(a: number[], b: number[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** What `JSON.stringify` gives, in UTF-8. Times are the dearest part of a series to spell, and most have the same ones. */
export function toJson(answer: object): Buffer<ArrayBuffer> {
  if (!('series' in answer)) return Buffer.from(JSON.stringify(answer));
  const { series, ...rest } = answer as SeriesResult;
  const parts = [`${JSON.stringify(rest).slice(0, -1)},"series":[`];
  let timesJson = '';
  for (let i = 0; i < series.length; i++) {
    const { times, ...untimed } = series[i];
    if (i === 0 || !areSame(times, series[i - 1].times)) timesJson = `,"times":${JSON.stringify(times)}}`;
    parts.push((i === 0 ? '' : ',') + JSON.stringify(untimed).slice(0, -1), timesJson);
  }
  parts.push(']}');

  // Not joined first, since one string of the largest answer would be tens of megabytes more.
  const octets = Buffer.allocUnsafeSlow(parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0));
  let at = 0;
  for (const part of parts) at += octets.write(part, at);
  return octets;
}
