import type { DataSourcePluginOptionsEditorProps } from '@grafana/data';
import { Alert, Box, RadioButtonGroup } from '@grafana/ui';
import React, { useDeferredValue, useEffect, useMemo, useRef } from 'react';
import { MODES, type Secrets, type SettingsProblem } from '../../model/settings';
import type { JsonData } from '../types';
import { ClickHouseReadingSettings, ClickHouseWritingSettings } from './ClickHouseSettings';
import { CollectorStatus } from './CollectorStatus';
import { DimensionSettings, NodeListSettings, PrefixSettings } from './DataSettings';
import { LimitSettings } from './LimitSettings';
import { ListeningSettings, TlsSettings } from './ListeningSettings';
import { PerPacketSettings } from './PerPacketSettings';
import { RemoteSettings } from './RemoteSettings';
import { Section } from './Section';
import { TEXT } from './setting-formats';
import { SettingsFormContext, type SettingsForm } from './settings-form';
import { DEFAULTS, problemsOf } from './settings-tree';
import { useModeChange, type Mode } from './use-mode-change';

interface ModeView {
  label: string;
  description: string;
  /** The sections above and below the collector's status. */
  above: React.ComponentType[];
  below: React.ComponentType[];
}

const MODE_VIEWS: Record<Mode, ModeView> = {
  embedded: {
    label: 'Embedded',
    description: 'The routers send to this Grafana server. There is nothing else to run.',
    above: [ListeningSettings],
    below: [
      NodeListSettings,
      TlsSettings,
      PrefixSettings,
      DimensionSettings,
      PerPacketSettings,
      ClickHouseWritingSettings,
      LimitSettings,
    ],
  },
  remote: {
    label: 'Remote',
    description: 'The routers send to "pathdelay collect" on another machine, which Grafana asks over HTTP.',
    above: [RemoteSettings],
    below: [],
  },
  clickhouse: {
    label: 'ClickHouse',
    description: 'The routers send to many collectors, which write to ClickHouse. Grafana reads from there.',
    above: [ClickHouseReadingSettings],
    below: [NodeListSettings],
  },
};

const MODE_CHOICES = MODES.map((value) => ({ value, label: MODE_VIEWS[value].label }));
const MAX_LISTED_PROBLEMS = 5;
const PAGE_WIDTH = 110;

/** Shown above Grafana's Save button, because an invalid field may be collapsed or on another page of its list. */
function ProblemList({ problems }: { problems: SettingsProblem[] }): React.ReactNode {
  if (problems.length === 0) return null;
  return (
    <Alert title="Correct these settings before saving" topSpacing={2}>
      {problems.slice(0, MAX_LISTED_PROBLEMS).map(({ path, message }) => (
        <div key={path + message}>{`${path}: ${message}`}</div>
      ))}
      {problems.length > MAX_LISTED_PROBLEMS && <div>and {problems.length - MAX_LISTED_PROBLEMS} more</div>}
    </Alert>
  );
}

export function ConfigEditor(props: DataSourcePluginOptionsEditorProps<JsonData, Secrets>): React.JSX.Element {
  const { options, onOptionsChange } = props;
  const latest = useRef(options);
  useEffect(() => {
    latest.current = options;
  });
  const update: SettingsForm['update'] = (change) => onOptionsChange(change(latest.current));
  // Deferred, so that checking a long list never holds up typing.
  const checked = useDeferredValue(options.jsonData);
  const problems = useMemo(() => problemsOf(checked), [checked]);

  const mode = MODES.find((name) => name === TEXT.format(options.jsonData.mode).toLowerCase()) ?? DEFAULTS.mode;
  const changeMode = useModeChange(mode, update);
  const { description, above, below } = MODE_VIEWS[mode];
  const render = (Settings: React.ComponentType, index: number): React.JSX.Element => <Settings key={index} />;

  return (
    <SettingsFormContext.Provider value={{ options, problems, update }}>
      <Box maxWidth={PAGE_WIDTH} marginBottom={2}>
        <Section title="Collector" description={description}>
          <RadioButtonGroup aria-label="Mode" options={MODE_CHOICES} value={mode} onChange={changeMode} />
        </Section>
        {above.map(render)}
        <CollectorStatus isRemote={mode !== 'embedded'} />
        {below.map(render)}
        <ProblemList problems={problems} />
      </Box>
    </SettingsFormContext.Provider>
  );
}
