// The codes and counters in which the collector says what is wrong.
import { ERROR_STATUS } from '../../src/model/errors';
import { PER_PACKET_COUNTERS } from '../../src/model/per-packet-counts';
import { PROBLEM_CODES } from '../../src/model/status';
import type { Tables } from './generated-tables';
import { code } from './markdown';

export function statusTables(): Tables {
  return {
    'problem codes': {
      columns: ['Code'],
      rows: PROBLEM_CODES.map((name) => [code(name)]),
      handWritten: ['Severity', 'Cause', 'What to do'],
    },
    'per-packet counters': {
      columns: ['Counter'],
      rows: PER_PACKET_COUNTERS.map((name) => [code(name)]),
      handWritten: ['Counts packets', 'Problem code'],
    },
    'error codes': {
      columns: ['Code', 'HTTP status'],
      rows: Object.entries(ERROR_STATUS).map(([name, status]) => [code(name), String(status)]),
      handWritten: ['Cause'],
    },
  };
}
