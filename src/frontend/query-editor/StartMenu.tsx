import { Button, Dropdown, Menu } from '@grafana/ui';
import React from 'react';
import { STARTS, type Start } from '../queries/starts';

export function StartMenu({ onChoose }: { onChoose: (start: Start) => void }): React.JSX.Element {
  const menu = (
    <Menu>
      <Menu.Group label="Max delay, worst ten">
        {STARTS.map((start) => (
          <Menu.Item
            key={start.title}
            label={start.title}
            description={start.description}
            onClick={() => onChoose(start)}
          />
        ))}
      </Menu.Group>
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
