import type { SeriesResult } from '../model/result';

const sameTimes = (a: number[], b: number[]): boolean =>
  a === b || (a.length === b.length && a.every((time, i) => time === b[i]));

/** The same as `JSON.stringify`. Times are the dearest part of a series to spell, and most series have the same ones. */
export function toJson(answer: object): string {
  if (!('series' in answer)) return JSON.stringify(answer);
  const { series, ...rest } = answer as SeriesResult;
  let [lastTimes, timesJson] = [[] as number[], '[]'];
  const parts = series.map(({ times, values, ...labelled }) => {
    if (!sameTimes(times, lastTimes)) [lastTimes, timesJson] = [times, JSON.stringify(times)];
    return `${JSON.stringify(labelled).slice(0, -1)},"times":${timesJson},"values":${JSON.stringify(values)}}`;
  });
  return `${JSON.stringify(rest).slice(0, -1)},"series":[${parts.join()}]}`;
}
