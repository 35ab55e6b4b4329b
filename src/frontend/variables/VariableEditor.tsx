import type { QueryEditorProps } from '@grafana/data';
import { Combobox, RadioButtonGroup, Stack } from '@grafana/ui';
import React from 'react';
import { Control } from '../controls/Control';
import { ControlRow } from '../controls/ControlRow';
import type { EditorDataSource } from '../editor-data-source';
import { upgradeVariableQuery } from '../queries/saved-query';
import { FilterList } from '../query-editor/FilterList';
import { useDimensionChoices } from '../query-editor/use-dimension-choices';
import type { JsonData, PanelQuery, VariableQuery } from '../types';

type Props = QueryEditorProps<EditorDataSource, PanelQuery, JsonData, VariableQuery>;

const LISTS = [
  { value: 'values' as const, label: 'Values', description: 'The values of one dimension, to filter by' },
  { value: 'dimensions' as const, label: 'Dimensions', description: 'The dimensions themselves, to group by' },
];

export function VariableEditor({ datasource, query: saved, onChange, range }: Props): React.JSX.Element {
  const query = upgradeVariableQuery(saved);
  const dimensions = useDimensionChoices(datasource);
  const change = (changes: Partial<VariableQuery>): void => onChange({ ...query, ...changes });
  const listsValues = query.list === 'values';

  return (
    <Stack direction="column" gap={0.5}>
      <ControlRow>
        <Control label="List">
          {(id) => (
            <RadioButtonGroup id={id} options={LISTS} value={query.list} onChange={(list) => change({ list })} />
          )}
        </Control>
        {listsValues && (
          <Control label="Dimension" width={36}>
            {(id) => (
              <Combobox
                id={id}
                options={dimensions}
                value={query.dimension}
                onChange={({ value }) => change({ dimension: value })}
              />
            )}
          </Control>
        )}
      </ControlRow>
      {listsValues && (
        <FilterList
          dataSource={datasource}
          dimensions={dimensions}
          range={range}
          filters={query.filters}
          onChange={(filters) => change({ filters })}
        />
      )}
    </Stack>
  );
}
