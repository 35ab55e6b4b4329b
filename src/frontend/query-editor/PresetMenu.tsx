import { css } from '@emotion/css';
import { Button, Dropdown, Menu } from '@grafana/ui';
import React from 'react';
import { START_GROUPS, type Start } from '../queries/presets';

const FITS_WINDOW = css({ maxHeight: '90vh', overflowY: 'auto' });

export function StartMenu({ onChoose }: { onChoose: (start: Start) => void }): React.JSX.Element {
  const menu = (
    <Menu className={FITS_WINDOW}>
      {Object.entries(START_GROUPS).map(([label, starts]) => (
        <Menu.Group key={label} label={label}>
          {starts.map((start) => (
            <Menu.Item
              key={start.title}
              label={start.title}
              description={start.description}
              onClick={() => onChoose(start)}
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
