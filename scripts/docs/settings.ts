// The settings and their defaults, in the sections of the reference page.
import type { Tables } from './generated-tables';
import { code } from './markdown';
import { listSettings } from './setting-list';

/** By a setting's first key. All others are general. */
const TABLE_NAMES: Record<string, string> = {
  nodes: 'node settings',
  prefixes: 'dimension settings',
  dimensions: 'dimension settings',
  perPacket: 'per-packet settings',
  clickhouse: 'ClickHouse settings',
  files: 'file settings',
};

export function settingTables(): Tables {
  const tables: Tables = {};
  for (const { name, defaultText } of listSettings()) {
    const tableName = TABLE_NAMES[name.split(/[.[]/)[0]] ?? 'general settings';
    tables[tableName] ??= { columns: ['Setting', 'Default'], rows: [], handWritten: ['Meaning'] };
    tables[tableName].rows.push([code(name), defaultText && code(defaultText)]);
  }
  return tables;
}
