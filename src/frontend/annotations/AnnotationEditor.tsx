import type { QueryEditorProps } from '@grafana/data';
import { Stack, Text } from '@grafana/ui';
import React from 'react';
import { ControlRow } from '../controls/ControlRow';
import type { EditorDataSource } from '../editor-data-source';
import { FilterList } from '../query-editor/FilterList';
import { FlowByControl } from '../query-editor/path-controls';
import { useDimensionChoices } from '../query-editor/use-dimension-choices';
import type { JsonData, PanelQuery } from '../types';
import { annotationQuery } from './annotation-query';

export function AnnotationEditor(props: QueryEditorProps<EditorDataSource, PanelQuery, JsonData>): React.JSX.Element {
  const { datasource, range, onChange } = props;
  const query = annotationQuery(props.query);
  const dimensions = useDimensionChoices(datasource);
  const change = (changes: Partial<PanelQuery>): void => onChange({ ...query, ...changes });

  return (
    <Stack direction="column" gap={0.5}>
      <Text color="secondary">Marks each path change. Flows that moved together make one annotation.</Text>
      <FilterList
        dataSource={datasource}
        dimensions={dimensions}
        range={range}
        filters={query.filters ?? []}
        onChange={(filters) => change({ filters })}
      />
      <ControlRow>
        <FlowByControl query={query} dimensions={dimensions} onChange={change} />
      </ControlRow>
    </Stack>
  );
}
