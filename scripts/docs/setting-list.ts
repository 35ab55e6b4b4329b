// Lists every setting with its default, by asking the same checks that a config file goes through.
import { formatAddress, formatHostPort, type HostPort, type Prefix } from '../../src/model/address';
import { DEFAULT_RETENTION } from '../../src/model/clickhouse-settings';
import { formatPath } from '../../src/model/schema-errors';
import { checkSettings, parseSettings } from '../../src/model/settings';
import { formatDuration, MIB } from '../../src/model/units';

export interface Setting {
  /** Like `nodes[].name`. */
  name: string;
  /** As a config file would have it. Empty if there is none. */
  defaultText: string;
}

type Path = (string | 0)[];

/** One entry in each list, with only what is required, so that parsing fills in the entries' defaults too. */
const REQUIRED_ONLY = {
  nodes: [{ address: '192.0.2.1', delayElements: [{ id: 1, statistic: 'max' }] }],
  prefixes: [{ prefix: '192.0.2.0/24', communities: ['65000:1'] }],
  dimensions: { extra: [{ name: 'vlanId' }] },
  perPacket: { namespaces: [{ id: 1 }] },
};

const valueAt = (tree: unknown, path: Path): unknown =>
  path.reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], tree);

/** What is wrong with that one value, in settings that hold nothing else. */
function problemWith(path: Path, value: unknown): string | undefined {
  const input = path.reduceRight((inner, key) => (key === 0 ? [inner] : { [key]: inner }), value);
  return checkSettings(input).find((problem) => problem.path === formatPath(path))?.message;
}

/** A section answers an unknown key with the list of those that it has. Anything else has no keys. */
function keysAt(path: Path): string[] {
  return /^Unknown setting .* Choose from: (.*)\.$/.exec(problemWith(path, { '?': 0 }) ?? '')?.[1].split(', ') ?? [];
}

function leavesAt(path: Path): Path[] {
  const children = [path, [...path, 0 as const]].flatMap((section) => keysAt(section).map((key) => [...section, key]));
  return children.length === 0 ? [path] : children.flatMap(leavesAt);
}

const formatSize = (bytes: number): string =>
  bytes % (1024 * MIB) === 0 ? `${bytes / (1024 * MIB)}GiB` : `${bytes / MIB}MiB`;

const formatPrefix = ({ octets, length }: Prefix): string =>
  formatAddress(octets) + (length < octets.length * 8 ? `/${length}` : '');

/** Turns a parsed value back into text. A number may be a count, a duration or a size: the setting accepts only one. */
function formatDefault(path: Path, value: unknown): string {
  if (value === undefined) return '';
  if (value === null) return 'off';
  if (typeof value === 'string' || typeof value === 'boolean') return String(value);
  if (typeof value === 'number') {
    return String([value, formatDuration(value), formatSize(value)].find((form) => !problemWith(path, form)));
  }
  if (Array.isArray(value)) return value.map((member) => formatDefault([...path, 0], member)).join(', ');
  const keys = Object.keys(value);
  if (keys.includes('port')) return formatHostPort(value as HostPort);
  if (keys.includes('octets')) return formatPrefix(value as Prefix);
  if (keys.length === 0) return '';
  throw new Error(`Cannot write the default of ${formatPath(path)}. Add its form to formatDefault.`);
}

export function listSettings(): Setting[] {
  const defaults = parseSettings(REQUIRED_ONLY);
  // The settings leave these unset, so that a collector does not change what an existing database has.
  defaults.clickhouse.retention = DEFAULT_RETENTION;
  return leavesAt([]).map((path) => ({
    name: formatPath(path).replaceAll('[0]', '[]'),
    defaultText: valueAt(REQUIRED_ONLY, path) === undefined ? formatDefault(path, valueAt(defaults, path)) : '',
  }));
}
