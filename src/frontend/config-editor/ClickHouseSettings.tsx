import React from 'react';
import { DEFAULT_RETENTION } from '../../model/clickhouse-settings';
import { formatDuration, MIB } from '../../model/units';
import { SecretSetting } from './SecretSetting';
import { Section } from './Section';
import { useSettingsForm } from './settings-form';
import { DEFAULTS, valueAt } from './settings-tree';
import { SwitchSetting } from './SwitchSetting';
import { TextSetting } from './TextSetting';

const { database, user, queryTimeout, spool } = DEFAULTS.clickhouse;
const HALF_WIDTH = 29;

const RETENTIONS = [
  ['tenSeconds', 'Keep 10-second buckets'],
  ['minutes', 'Keep 1-minute buckets'],
  ['quarterHours', 'Keep 15-minute buckets'],
  ['flows', 'Keep addresses and ports'],
] as const;

function ConnectionFields(): React.JSX.Element {
  return (
    <>
      <TextSetting
        path={['clickhouse', 'url']}
        label="ClickHouse URL"
        width={60}
        placeholder="https://clickhouse.example:8443"
      />
      <TextSetting path={['clickhouse', 'database']} label="Database" width={HALF_WIDTH} placeholder={database} />
      <TextSetting path={['clickhouse', 'user']} label="User" width={HALF_WIDTH} placeholder={user} />
      <SecretSetting name="clickhousePassword" label="Password" />
      <SecretSetting
        name="clickhouseCa"
        label="ClickHouse's certificate authority"
        description="If a private one signed its certificate"
      />
    </>
  );
}

export function ClickHouseReadingSettings(): React.JSX.Element {
  return (
    <Section
      title="Connection"
      description="A read-only user is enough. Names set under Nodes win over those that the collectors write."
    >
      <ConnectionFields />
      <TextSetting
        path={['clickhouse', 'queryTimeout']}
        label="Query timeout"
        width={HALF_WIDTH}
        placeholder={formatDuration(queryTimeout)}
      />
    </Section>
  );
}

export function ClickHouseWritingSettings(): React.JSX.Element {
  const { jsonData } = useSettingsForm().options;
  return (
    <Section
      title="Write to ClickHouse"
      description="With a URL, this collector also sends its buckets to ClickHouse, where a data source in that mode reads them. Keeping buckets for a shorter time than the database does deletes the older ones."
      isOpen={valueAt(jsonData, ['clickhouse']) !== undefined}
    >
      <ConnectionFields />
      <TextSetting path={['clickhouse', 'cluster']} label="Cluster" width={HALF_WIDTH} placeholder="none" />
      <TextSetting
        path={['clickhouse', 'collectorName']}
        label="Collector name"
        width={HALF_WIDTH}
        placeholder="host and port"
      />
      <TextSetting
        path={['clickhouse', 'spool']}
        label="Spool size"
        width={HALF_WIDTH}
        placeholder={`${spool / MIB}MiB`}
      />
      {RETENTIONS.map(([name, label]) => (
        <TextSetting
          key={name}
          path={['clickhouse', 'retention', name]}
          label={label}
          width={HALF_WIDTH}
          placeholder={`as stored, at first ${formatDuration(DEFAULT_RETENTION[name])}`}
        />
      ))}
      <SwitchSetting path={['clickhouse', 'createSchema']} label="Create and migrate the tables" />
    </Section>
  );
}
