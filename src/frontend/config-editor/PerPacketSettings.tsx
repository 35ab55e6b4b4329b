import React from 'react';
import {
  MAX_NAMESPACES,
  RAW_EXPORT_ELEMENTS,
  TAI_OFFSET_SECONDS,
  TIMESTAMP_FORMATS,
} from '../../model/per-packet-settings';
import { formatDuration } from '../../model/units';
import { ChoiceSetting } from './ChoiceSetting';
import { RowsSetting } from './RowsSetting';
import { Section } from './Section';
import { NUMBER, TEXT, WORDS } from './setting-formats';
import { useSetting } from './settings-form';
import { DEFAULTS, type Path } from './settings-tree';
import { TextSetting } from './TextSetting';

const { postcardWait, altMark } = DEFAULTS.perPacket;

// prettier-ignore
const FIELDS = [
  { path: ['encapsulatingNodes'], format: WORDS, label: 'Encapsulating nodes', placeholder: 'Addresses or IOAM node ids' },
  { path: ['postcardWait'], format: TEXT, label: 'Wait for postcards', placeholder: formatDuration(postcardWait) },
  { path: ['onPathDelayBit'], format: NUMBER, label: 'Trace-type bit of the on-path delay' },
  { path: ['dexTimestamp', 'secondsBit'], format: NUMBER, label: 'Direct export: bit of the seconds' },
  { path: ['dexTimestamp', 'fractionBit'], format: NUMBER, label: 'Direct export: bit of the fraction' },
  { path: ['altMark', 'tlvType'], format: NUMBER, label: 'Alternate Marking: SRH TLV type' },
  { path: ['altMark', 'taiOffset'], format: NUMBER, label: 'Alternate Marking: TAI offset (s)', placeholder: String(altMark.taiOffset) },
  { path: ['altMark', 'period'], format: TEXT, label: 'Alternate Marking: period', placeholder: formatDuration(altMark.period) },
  { path: ['rawExport', 'enterprise'], format: NUMBER, label: 'Raw export: enterprise', placeholder: '0' },
  ...RAW_EXPORT_ELEMENTS.map((name) => ({ path: ['rawExport', name], format: NUMBER, label: `Id of ${name}` })),
];

function Namespace({ path }: { path: Path }): React.JSX.Element {
  return (
    <>
      <TextSetting path={[...path, 'id']} label="Namespace id" width={20} format={NUMBER} />
      <ChoiceSetting
        path={[...path, 'timestamps']}
        label="Timestamps"
        width={20}
        choices={TIMESTAMP_FORMATS}
        placeholder="posix"
      />
      <TextSetting
        path={[...path, 'taiOffset']}
        label="TAI offset (s)"
        width={20}
        format={NUMBER}
        placeholder={String(TAI_OFFSET_SECONDS)}
      />
    </>
  );
}

export function PerPacketSettings(): React.JSX.Element {
  return (
    <Section
      title="IOAM and Alternate Marking"
      description="For routers that export packets' timestamps in place of a delay."
      isOpen={useSetting(['perPacket']).value !== undefined}
    >
      <RowsSetting path={['perPacket', 'namespaces']} noun="namespace" maxRows={MAX_NAMESPACES}>
        {(row) => <Namespace path={row} />}
      </RowsSetting>
      {FIELDS.map(({ path, ...field }) => (
        <TextSetting key={field.label} path={['perPacket', ...path]} width={34} placeholder="Not set" {...field} />
      ))}
    </Section>
  );
}
