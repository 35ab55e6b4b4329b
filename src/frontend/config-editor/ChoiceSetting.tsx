import { Combobox } from '@grafana/ui';
import React from 'react';
import { Control, type ControlProps } from '../controls/Control';
import { MultiChoice } from '../controls/MultiChoice';
import type { Choice } from '../queries/choices';
import { TEXT } from './setting-formats';
import { useSetting } from './settings-form';
import type { Path } from './settings-tree';

interface Props extends ControlProps {
  path: Path;
  choices: readonly (string | Choice)[];
  placeholder?: string;
}

const toChoice = (choice: string | Choice): Choice =>
  typeof choice === 'string' ? { label: choice, value: choice } : choice;

export function ChoiceSetting({ path, choices, placeholder, ...control }: Props): React.JSX.Element {
  const { value, error, set } = useSetting(path);
  return (
    <Control {...control} error={error}>
      {(id) => (
        <Combobox
          id={id}
          isClearable
          options={choices.map(toChoice)}
          placeholder={placeholder}
          value={TEXT.format(value) || null}
          onChange={(chosen) => set(chosen?.value)}
        />
      )}
    </Control>
  );
}

export function MultiChoiceSetting({ path, choices, ...control }: Props): React.JSX.Element {
  const { value, error, set } = useSetting(path);
  return (
    <MultiChoice
      {...control}
      error={error}
      choices={choices.map(toChoice)}
      values={[value ?? []].flat().map(TEXT.format)}
      onChange={(values) => set(values.length > 0 ? values : undefined)}
    />
  );
}
