import React from 'react';
import { formatDuration, MIB } from '../../model/units';
import { Section } from './Section';
import { NUMBER, TEXT } from './setting-formats';
import { useSettingsForm } from './settings-form';
import { DEFAULTS, valueAt } from './settings-tree';
import { TextSetting } from './TextSetting';

const SIZE = { format: TEXT, formatDefault: (bytes: number) => `${bytes / MIB}MiB` };
const COUNT = { format: NUMBER, formatDefault: String };
const DURATION = { format: TEXT, formatDefault: formatDuration };

// prettier-ignore
const LIMITS = [
  { path: ['memory'], ...SIZE, label: 'Memory', description: 'The budget for stored data' },
  { path: ['limits', 'exporters'], ...COUNT, label: 'Most exporters', description: 'Further ones are refused' },
  { path: ['limits', 'connections'], ...COUNT, label: 'Most connections', description: 'Over TCP and TLS' },
  { path: ['limits', 'idleTimeout'], ...DURATION, label: 'Idle timeout', description: 'A silent connection is closed' },
  { path: ['limits', 'templateLifetime'], ...DURATION, label: 'Template lifetime', description: 'Over UDP, unless it is sent again' },
  { path: ['alertWindow'], ...DURATION, label: 'Shortest alert window', description: 'Slower exporters get a warning' },
];

export function LimitSettings(): React.JSX.Element {
  const { jsonData } = useSettingsForm().options;
  return (
    <Section
      title="Limits"
      description="An empty field has the default that it shows."
      isOpen={LIMITS.some(({ path }) => valueAt(jsonData, path) !== undefined)}
    >
      {LIMITS.map(({ formatDefault, ...limit }) => (
        <TextSetting
          key={limit.label}
          {...limit}
          width={29}
          placeholder={formatDefault(Number(valueAt(DEFAULTS, limit.path)))}
        />
      ))}
    </Section>
  );
}
