import { MultiCombobox } from '@grafana/ui';
import React from 'react';
import type { Choice } from '../queries/choices';
import { Control, type ControlProps } from './Control';

interface Props extends ControlProps {
  choices: Choice[];
  placeholder?: string;
  values: string[];
  onChange: (values: string[]) => void;
}

export function MultiChoice({ choices, placeholder, values, onChange, ...control }: Props): React.JSX.Element {
  return (
    <Control {...control}>
      {(id) => (
        <MultiCombobox
          id={id}
          options={choices}
          placeholder={placeholder}
          value={values}
          onChange={(chosen) => onChange(chosen.map(({ value }) => value))}
        />
      )}
    </Control>
  );
}
