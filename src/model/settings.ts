import * as z from 'zod';
import { parseHostPort } from './address';
import { clickHouseSchema, type ClickHouseSecrets } from './clickhouse-settings';
import { parseCommunity, parseExtendedCommunity, parseLargeCommunity } from './communities';
import { DIMENSIONS, findDimension, OMITTABLE_DIMENSIONS, unknownDimensionMessage } from './dimensions';
import { PathDelayError, quote } from './errors';
import { perPacketSchema } from './per-packet-settings';
import { isReservedName } from './reserved-names';
import { describeIssues, formatPath } from './schema-errors';
import {
  address,
  choice,
  duration,
  elementId,
  enterprise,
  ioamId,
  noRepeats,
  parsed,
  prefix,
  section,
} from './setting-types';
import { MIB, parseSize } from './units';

export const MIN_MEMORY_BYTES = 8 * MIB;
export const MAX_MEMORY_BYTES = 16 * 1024 * MIB;
export const MAX_EXTRA_DIMENSIONS = 8;
const MAX_NODES = 10_000;
const MAX_PREFIXES = 100_000;
const MAX_NAME_LENGTH = 128;

export const MODES = ['embedded', 'remote', 'clickhouse'] as const;
export const NUMBERINGS = ['huawei', 'fluvia', 'fluvia-2023', 'vpp', 'vpp-early'] as const;
export const DELAY_STATISTICS = ['mean', 'min', 'max', 'sum'] as const;
export const DELAY_UNITS = ['ns', 'us', 'ms', 's'] as const;
export const EXTRA_DIMENSION_TYPES = ['number', 'address', 'text', 'hex'] as const;

const name = z.union([z.string().trim().min(1).max(MAX_NAME_LENGTH), z.number().transform(String)], 'expected a name');
const namesByIndex = z.record(z.string().regex(/^(0|[1-9]\d{0,9})$/), name, 'expected names by number, like {1: eth0}');
const path = z.string().min(1);

const listenAddress = z
  .union([z.literal(false).transform(() => 'off'), z.string()], 'expected HOST:PORT or "off"')
  .pipe(
    parsed(
      (text) => (/^(off)?$/i.test(text.trim()) ? ('off' as const) : parseHostPort(text)),
      'HOST:PORT (like 0.0.0.0:4739 or [::]:4739) or "off"',
    ),
  )
  .transform((value) => (value === 'off' ? null : value));

const nodeSchema = section({
  address: address.optional(),
  ioamId: ioamId.optional(),
  name: name.optional(),
  addresses: z.array(address).max(1000).default([]),
  interfaces: namesByIndex.default({}),
  vrfs: namesByIndex.default({}),
  /** Forces this numbering, even where the lengths of the elements do not match it. */
  numbering: choice('numbering', NUMBERINGS).optional(),
  forbidNumberings: z.array(choice('numbering', NUMBERINGS)).default([]),
  delayElements: z
    .array(
      section({
        enterprise,
        id: elementId,
        statistic: choice('statistic', DELAY_STATISTICS),
        unit: choice('unit', DELAY_UNITS).default('us'),
      }),
    )
    .max(64)
    .default([]),
}).refine((node) => node.address ?? node.ioamId, { path: ['address'], error: 'a node needs an address or an ioamId' });

const community = parsed(
  (text) => parseCommunity(text) ?? parseLargeCommunity(text) ?? parseExtendedCommunity(text),
  'a community like "65000:100", "65000:1:2" or "RT:65000:100"',
);

const extraDimensionSchema = section({
  name: z
    .string()
    .regex(/^[a-zA-Z]\w{0,63}$/, 'expected letters, digits and underscores, starting with a letter')
    .refine((text) => !isReservedName(text) && !/^(metric|from|to)$/.test(text), 'this name is taken; choose another'),
  /** An IANA name or a number. The default is the dimension's own name. */
  element: z.union([elementId, z.string().min(1)]).optional(),
  enterprise,
  type: choice('type', EXTRA_DIMENSION_TYPES).optional(),
});

const omittedDimension = z.string().transform((text, context) => {
  const dimension = findDimension(text, OMITTABLE_DIMENSIONS);
  if (dimension) return dimension.name;
  context.addIssue(
    findDimension(text, DIMENSIONS) ? `${quote(text)} cannot be left out` : unknownDimensionMessage(text),
  );
  return z.NEVER;
});

const dimensionsSchema = section({
  extra: z.array(extraDimensionSchema).max(MAX_EXTRA_DIMENSIONS).superRefine(noRepeats('name')).default([]),
  omit: z.array(omittedDimension).default([]),
}).superRefine(({ extra, omit }, context) => {
  omit.forEach((omitted, i) => {
    if (!extra.some(({ name }) => name.toLowerCase() === omitted.toLowerCase())) return;
    const message = `${quote(omitted)} is one of your extra dimensions. To stop storing it, remove it from dimensions.extra`;
    context.addIssue({ code: 'custom', path: ['omit', i], message });
  });
});

const settingsSchema = section({
  mode: choice('mode', MODES).default('embedded'),
  listen: section({
    udp: listenAddress.prefault('[::]:4739'),
    tcp: listenAddress.prefault('off'),
    tls: listenAddress.prefault('off'),
    http: listenAddress.prefault('127.0.0.1:9951'),
  }).prefault({}),
  allow: z.array(prefix, 'expected a list of addresses or prefixes').max(MAX_NODES).prefault(['127.0.0.0/8', '::1']),
  memory: parsed(parseSize, 'a size like 512MiB')
    .refine((bytes) => bytes >= MIN_MEMORY_BYTES && bytes <= MAX_MEMORY_BYTES, 'must be from 8MiB to 16GiB')
    .prefault('512MiB'),
  nodes: z
    .array(nodeSchema)
    .max(MAX_NODES)
    .superRefine(noRepeats('address'))
    .superRefine(noRepeats('ioamId'))
    .default([]),
  prefixes: z
    .array(section({ prefix, communities: z.array(community).min(1).max(64) }))
    .max(MAX_PREFIXES)
    .default([]),
  dimensions: dimensionsSchema.prefault({}),
  perPacket: perPacketSchema,
  tls: section({
    /** Common names or DNS names of the exporters' certificates. A certificate with none of them is refused. */
    allowNames: z.array(z.string().trim().min(1).max(253)).max(MAX_NODES).default([]),
  }).prefault({}),
  limits: section({
    exporters: z.int().min(1).max(MAX_NODES).default(4000),
    connections: z.int().min(1).max(MAX_NODES).default(1000),
    idleTimeout: duration.prefault('15m'),
    templateLifetime: duration.prefault('24h'),
  }).prefault({}),
  /** The shortest time range of the alert rules. The status warns of an exporter that is too slow for it. */
  alertWindow: duration.prefault('5m'),
  clickhouse: clickHouseSchema.prefault({}),
  /** Where the command finds its `Secrets`. A data source has them in `secureJsonData`. */
  files: section({
    tlsCert: path.optional(),
    tlsKey: path.optional(),
    tlsCa: path.optional(),
    httpToken: path.optional(),
    httpsCert: path.optional(),
    httpsKey: path.optional(),
    clickhousePassword: path.optional(),
    clickhouseCa: path.optional(),
  }).optional(),
});

/** Settings as users write them, in a `--config` file or in a data source's `jsonData`. */
export type SettingsInput = z.input<typeof settingsSchema>;
/** Checked settings with every default: sizes in bytes, durations in milliseconds, a listener that is off as null. */
export type Settings = z.output<typeof settingsSchema>;
export type NodeSettings = Settings['nodes'][number];
export type ExtraDimensionSettings = Settings['dimensions']['extra'][number];

/** Keys, certificates (PEM text) and tokens. They are always kept apart from the settings. */
export interface Secrets extends ClickHouseSecrets {
  /** The TLS listener's certificate and key, and the CA that signs the exporters' certificates. */
  tlsCert?: string;
  tlsKey?: string;
  tlsCa?: string;
  /** The HTTP API's bearer token. A collector requires it, and a remote data source sends it. */
  httpToken?: string;
  httpsCert?: string;
  httpsKey?: string;
  /** The CA that a remote data source trusts for its collector's HTTPS. */
  httpsCa?: string;
}

export interface SettingsProblem {
  /** Like `nodes[2].address`. */
  path: string;
  message: string;
}

/** Everything that is wrong with the settings, for an editor to show beside each field. */
export function checkSettings(input: unknown): SettingsProblem[] {
  const issues = settingsSchema.safeParse(input ?? {}).error?.issues ?? [];
  return issues.map((issue) => ({ path: formatPath(issue.path), message: issue.message }));
}

export function parseSettings(input: unknown): Settings {
  const result = settingsSchema.safeParse(input ?? {});
  if (!result.success) throw new PathDelayError('invalid_settings', describeIssues(result.error.issues));
  return result.data;
}
