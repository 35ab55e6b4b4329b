import type { TelemetryOptions } from '../../packet/telemetry-options';
import type { Trace } from './trace';
import { nodeIdOf } from './trace-delays';

/**
 * The indexes of a packet's traces, ordered so that a trace comes after those that pass through its first node. `parse`
 * may return the same object each time.
 */
export function outermostFirst(options: TelemetryOptions, parse: (index: number) => Trace | undefined): number[] {
  const paths = new Map<number, bigint[]>();
  for (let index = 0; index < options.count; index++) {
    if (!options.isTrace(index)) continue;
    const trace = parse(index);
    paths.set(index, trace ? Array.from({ length: trace.length }, (_, i) => nodeIdOf(trace.at(i))) : []);
  }
  const depthOf = ([first]: bigint[], limit: number): number => {
    const around = limit === 0 ? [] : [...paths.values()].filter((path) => path.indexOf(first) > 0);
    return around.length === 0 ? 0 : 1 + depthOf(around[0], limit - 1);
  };
  const depths = [...paths].map(([index, path]) => ({ index, depth: depthOf(path, paths.size) }));
  return depths.sort((a, b) => a.depth - b.depth).map(({ index }) => index);
}
