import { type Answer, hasSeries, resultOf } from '../model/answer';
import type { SeriesResult } from '../model/result';

function areSame(a: number[], b: number[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Faster than `JSON.stringify`, because it formats the times only once for neighbouring series that share them. */
function seriesJson({ series, ...rest }: SeriesResult): Buffer<ArrayBuffer> {
  const parts = [`${JSON.stringify(rest).slice(0, -1)},"series":[`];
  let timesJson = '';
  for (let i = 0; i < series.length; i++) {
    const { times, ...untimed } = series[i];
    if (i === 0 || !areSame(times, series[i - 1].times)) timesJson = `,"times":${JSON.stringify(times)}}`;
    parts.push((i === 0 ? '' : ',') + JSON.stringify(untimed).slice(0, -1), timesJson);
  }
  parts.push(']}');

  // Write the parts straight to the buffer: joining them first could take tens of megabytes more.
  const octets = Buffer.allocUnsafeSlow(parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0));
  let at = 0;
  for (const part of parts) at += octets.write(part, at);
  return octets;
}

export const plainJson = (value: object): Buffer<ArrayBuffer> => Buffer.from(JSON.stringify(value));

/** The answer's result as JSON, in UTF-8. */
export function answerJson(answer: Answer): Buffer<ArrayBuffer> {
  return hasSeries(answer) ? seriesJson(resultOf(answer)) : plainJson(resultOf(answer));
}
