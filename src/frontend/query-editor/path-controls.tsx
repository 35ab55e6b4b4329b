import { RadioButtonGroup } from '@grafana/ui';
import React from 'react';
import { KINDS } from '../../model/query-kinds';
import { Control } from '../controls/Control';
import { MultiChoice } from '../controls/MultiChoice';
import type { Choice } from '../queries/choices';
import { kindOf, VIEW_TITLES } from '../queries/kinds';
import type { PanelQuery } from '../types';

interface Props {
  query: PanelQuery;
  dimensions: Choice[];
  onChange: (changes: Partial<PanelQuery>) => void;
}

/** Stands for an empty `flowBy`, because an empty control means the default. */
const ONE_FLOW: Choice = {
  value: '(one flow)',
  label: 'All as one flow',
  description: 'For filters that leave a single path',
};

export function ViewControl({ query, onChange }: Props): React.JSX.Element {
  const { views } = KINDS[kindOf(query)];
  const options = views.map((value) => ({ value, label: VIEW_TITLES[value] }));
  return (
    <Control label="Show as">
      {(id) => (
        <RadioButtonGroup
          id={id}
          options={options}
          value={query.view ?? views[0]}
          onChange={(view) => onChange({ view })}
        />
      )}
    </Control>
  );
}

function flowByOf(chosen: string[]): string[] | undefined {
  if (chosen.length === 0) return undefined;
  return chosen.at(-1) === ONE_FLOW.value ? [] : chosen.filter((name) => name !== ONE_FLOW.value);
}

export function FlowByControl({ query, dimensions, onChange }: Props): React.JSX.Element {
  return (
    <MultiChoice
      label="Same flow at every node, by"
      width={52}
      grow
      placeholder="Auto: inner 5-tuple, else 5-tuple to the final destination"
      choices={[ONE_FLOW, ...dimensions]}
      values={query.flowBy?.length === 0 ? [ONE_FLOW.value] : (query.flowBy ?? [])}
      onChange={(chosen) => onChange({ flowBy: flowByOf(chosen) })}
    />
  );
}
