import { Switch } from '@grafana/ui';
import React from 'react';
import { Control, type ControlProps } from '../controls/Control';
import { useSetting } from './settings-form';
import { DEFAULTS, valueAt, type Path } from './settings-tree';

export function SwitchSetting({ path, ...control }: ControlProps & { path: Path }): React.JSX.Element {
  const { value, error, set } = useSetting(path);
  const byDefault = valueAt(DEFAULTS, path);
  return (
    <Control {...control} error={error}>
      {(id) => (
        <Switch
          id={id}
          value={Boolean(value ?? byDefault)}
          onChange={({ currentTarget: { checked } }) => set(checked === byDefault ? undefined : checked)}
        />
      )}
    </Control>
  );
}
