import type { Problem, Status } from '../model/status';
import { counted, listed } from '../model/wording';

const MAX_PROBLEMS_SHOWN = 6;

/** Each kind of problem once, in the words of the first exporter that has it. */
function exporterSentences({ exporters }: Status): string[] {
  const byCode = new Map<string, { problem: Problem; nodes: Set<string> }>();
  for (const { node, problems } of exporters) {
    for (const problem of problems) {
      // An exporter without delay is always worth naming: it is why a node is missing from the graphs.
      if (problem.severity === 'info' && problem.code !== 'noDelayElements') continue;
      const entry = byCode.get(problem.code) ?? { problem, nodes: new Set() };
      byCode.set(problem.code, entry);
      entry.nodes.add(node);
    }
  }
  return [...byCode.values()].map(({ problem, nodes: [first, ...others] }) => {
    const likewise = others.length > 0 ? ` Likewise ${listed(others)}.` : '';
    return `${first}: ${problem.message}${likewise} ${problem.mend}`;
  });
}

/** The health check's verdict and message. Only an error fails it: a collector that has received nothing passes. */
export function summariseHealth(status: Status): { ok: boolean; message: string } {
  const errors = status.problems.filter(({ severity }) => severity === 'error');
  const warnings = status.problems.filter(({ severity }) => severity === 'warning');
  const sentences = [...errors, ...warnings].map(({ message, mend }) => `${message} ${mend}`);
  sentences.push(...exporterSentences(status));

  const hidden = sentences.splice(MAX_PROBLEMS_SHOWN).length;
  if (hidden > 0) sentences.push(`The status shows ${counted(hidden, 'more problem')}.`);
  if (errors.length === 0) {
    const senders = status.exporters.filter(({ delayRecords }) => delayRecords > 0).length;
    const received = `Received ${counted(status.delayRecords, 'delay record')} from ${counted(senders, 'exporter')}.`;
    sentences.unshift(senders > 0 ? received : 'The collector is listening, but has no delay to show.');
  }
  return { ok: errors.length === 0, message: sentences.join(' ') };
}
