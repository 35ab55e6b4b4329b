import type { Problem } from './status';
import { counted, listed } from './wording';

/** The warning for nodes that should send delay and have long been silent. */
export function silentNodesProblem(silentNodes: string[]): Problem | undefined {
  if (silentNodes.length === 0) return undefined;
  return {
    code: 'silent',
    severity: 'warning',
    message: `No delay arrives from ${counted(silentNodes.length, 'node')}: ${listed(silentNodes)}.`,
    mend: 'Check that they export, and that their addresses in the nodes setting are those they export with.',
  };
}
