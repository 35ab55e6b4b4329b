import * as z from 'zod';
import { address, choice, duration, elementId, enterprise, ioamId, noRepeats, section } from './setting-types';
import { MINUTE_MS } from './units';

export const TIMESTAMP_FORMATS = ['posix', 'ptp', 'ntp'] as const;
export type TimestampFormat = (typeof TIMESTAMP_FORMATS)[number];

/** The elements of draft-spiegel-ippm-ioam-rawexport that bear on delay. None has an assigned number. */
export const RAW_EXPORT_ELEMENTS = [
  'ioamEncapsulationType',
  'ioamPreallocatedTraceData',
  'ioamIncrementalTraceData',
  'ioamE2EData',
  'ioamDirectExportData',
  'ipHeaderPacketSectionWithPadding',
  'ethernetFrameSection',
] as const;
export type RawExportElement = (typeof RAW_EXPORT_ELEMENTS)[number];

export const MAX_NAMESPACES = 256;
const MAX_ENCAPSULATING_NODES = 10_000;
/** Since the leap second at the end of 2016. */
export const TAI_OFFSET_SECONDS = 37;

const between = (least: number, most: number): z.ZodInt => {
  const error = `expected a whole number from ${least} to ${most}`;
  return z.int(error).min(least, error).max(most, error);
};
const durationUpTo = (minutes: number): typeof duration =>
  duration.refine((ms) => ms <= minutes * MINUTE_MS, `must be at most ${minutes}m`);
const taiOffset = between(0, 100);

const rawExportIds = Object.fromEntries(RAW_EXPORT_ELEMENTS.map((name) => [name, elementId.optional()])) as Record<
  RawExportElement,
  z.ZodOptional<typeof elementId>
>;

export const perPacketSchema = section({
  namespaces: z
    .array(
      section({
        id: between(0, 0xffff),
        timestamps: choice('timestamp format', TIMESTAMP_FORMATS).default('posix'),
        /** Seconds by which PTP timestamps are ahead of UTC. */
        taiOffset: taiOffset.default(TAI_OFFSET_SECONDS),
      }),
    )
    .max(MAX_NAMESPACES)
    .superRefine(noRepeats('id'))
    .default([]),
  onPathDelayBit: between(12, 21).optional(),
  dexTimestamp: section({ secondsBit: between(2, 7).optional(), fractionBit: between(2, 7).optional() })
    .refine(({ secondsBit: a, fractionBit: b }) => (a === undefined ? b === undefined : b !== undefined && a !== b), {
      path: ['fractionBit'],
      error: 'secondsBit and fractionBit must both be set, and differ',
    })
    .prefault({}),
  encapsulatingNodes: z
    .array(z.union([ioamId, address], "expected an exporter's address or an IOAM node id"))
    .max(MAX_ENCAPSULATING_NODES)
    .default([]),
  postcardWait: durationUpTo(5).prefault('10s'),
  altMark: section({
    tlvType: between(124, 126).optional(),
    taiOffset: taiOffset.default(0),
    period: durationUpTo(60).prefault('1s'),
  }).prefault({}),
  rawExport: section({ enterprise, ...rawExportIds })
    .superRefine((ids, context) => {
      RAW_EXPORT_ELEMENTS.forEach((name, i) => {
        const twin = RAW_EXPORT_ELEMENTS.slice(0, i).find((other) => ids[other] === ids[name]);
        if (twin && ids[name] !== undefined)
          context.addIssue({ code: 'custom', path: [name], message: `is also the id of ${twin}` });
      });
    })
    .prefault({}),
}).prefault({});

export type PerPacketSettings = z.output<typeof perPacketSchema>;
