import { MultiCombobox } from '@grafana/ui';
import React, { useState } from 'react';
import { messageOf } from '../../model/errors';
import type { FilterInput } from '../../model/query';
import type { Choice } from '../queries/choices';
import { operatorOf } from '../queries/filters';
import { variableChoices } from '../variables/variable-choices';

interface Props {
  id: string;
  filter: FilterInput;
  suggest: (search: string) => Promise<Choice[]>;
  onChange: (values: string[]) => void;
  onError: (message: string | undefined) => void;
}

const PLACEHOLDERS = {
  values: 'Choose or type values',
  pattern: 'Type a regular expression',
  bound: 'Choose or type a value',
};

export function FilterValues({ id, filter, suggest, onChange, onError }: Props): React.JSX.Element {
  const { takes } = operatorOf(filter);
  const [labels, setLabels] = useState(new Map<string, string | undefined>());

  const load = async (search: string): Promise<Choice[]> => {
    const variables = variableChoices().filter(({ value }) => value.includes(search));
    if (takes === 'pattern' || filter.dimension === '') return variables;
    try {
      const choices = await suggest(search);
      onError(undefined);
      return [...choices, ...variables];
    } catch (error) {
      onError(`No suggestions: ${messageOf(error)}`);
      return variables;
    }
  };

  return (
    <MultiCombobox
      id={id}
      options={load}
      createCustomValue
      placeholder={PLACEHOLDERS[takes]}
      value={filter.values.map((value) => ({ value, label: labels.get(value) ?? value }))}
      onChange={(chosen) => {
        setLabels(new Map(chosen.map(({ value, label }) => [value, label])));
        const values = chosen.map(({ value }) => value);
        onChange(takes === 'bound' ? values.slice(-1) : values);
      }}
    />
  );
}
