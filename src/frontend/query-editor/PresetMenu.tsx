import { css } from '@emotion/css';
import { Button, Dropdown, Menu } from '@grafana/ui';
import React from 'react';
import { PRESET_GROUPS, type Preset } from '../queries/presets';

const FITS_WINDOW = css({ maxHeight: '90vh', overflowY: 'auto' });

export function PresetMenu({ onChoose }: { onChoose: (preset: Preset) => void }): React.JSX.Element {
  const menu = (
    <Menu className={FITS_WINDOW}>
      {Object.entries(PRESET_GROUPS).map(([label, presets]) => (
        <Menu.Group key={label} label={label}>
          {presets.map((preset) => (
            <Menu.Item
              key={preset.title}
              label={preset.title}
              description={preset.description}
              onClick={() => onChoose(preset)}
            />
          ))}
        </Menu.Group>
      ))}
    </Menu>
  );
  return (
    <Dropdown overlay={menu} placement="bottom-start">
      <Button variant="secondary" size="sm" icon="bolt">
        Ready-made queries
      </Button>
    </Dropdown>
  );
}
