import { CoreApp, rangeUtil } from '@grafana/data';
import { Alert, Box, CollapsableSection, Stack } from '@grafana/ui';
import React, { useEffect, useState } from 'react';
import { ALL } from '../../../../frontend/support/template-service';
import { AdHocFilter, VariablePicker } from './DashboardControls';
import { editorVariables } from '../grafana/template-service';
import { Visualisation } from './Visualisation';

const range = () => rangeUtil.convertRawToRange({ from: 'now-15m', to: 'now' });
const variable = { name: 'picked', value: [ALL] };
editorVariables.push(variable);

export function PanelPage({ plugin, dataSource }) {
  const { QueryEditor } = plugin.components;
  const VariableEditor = dataSource.variables.editor;
  const AnnotationEditor = dataSource.annotations.QueryEditor;
  const datasource = { type: dataSource.type, uid: '${source}' };
  const [query, setQuery] = useState({ refId: 'A', datasource, ...dataSource.getDefaultQuery() });
  const [runs, setRuns] = useState(0);
  const [variableQuery, setVariableQuery] = useState(dataSource.variables.getDefaultQuery());
  const [annotation, setAnnotation] = useState(dataSource.annotations.getDefaultQuery());
  const [filter, setFilter] = useState({ key: '', operator: '=', value: '' });
  const [answer, setAnswer] = useState({ series: [], range: range(), count: 0 });
  const run = () => setRuns(runs + 1);

  useEffect(() => {
    const request = { requestId: 'panel', intervalMs: 1000, maxDataPoints: 900, scopedVars: {}, range: range() };
    const subscription = dataSource
      .query({ ...request, targets: [query], filters: filter.value ? [filter] : [] })
      .subscribe(({ data, errors }) =>
        setAnswer(({ count }) => ({ series: data, errors, range: range(), count: count + 1 })),
      );
    return () => subscription.unsubscribe();
    // As in Grafana, a changed query runs only when the editor asks for that.
  }, [runs, filter]);

  function pick(value) {
    variable.value = value;
    run();
  }
  const editor = { datasource: dataSource, range: answer.range, onRunQuery: run };

  return (
    <Box paddingTop={2}>
      <Stack direction="column" gap={2}>
        <Stack wrap="wrap" gap={2}>
          <VariablePicker {...{ dataSource, range }} query={variableQuery} value={variable.value} onChange={pick} />
          <AdHocFilter {...{ dataSource, range, filter }} onChange={setFilter} />
        </Stack>
        <div data-testid="panel" data-answers={answer.count}>
          <Visualisation {...answer} onFilter={setFilter} />
          {answer.errors?.map(({ message }) => (
            <Alert key={message} title={message} />
          ))}
          <Box paddingTop={2} data-testid="query-editor">
            <QueryEditor {...editor} app={CoreApp.PanelEditor} data={answer} query={query} onChange={setQuery} />
          </Box>
        </div>
        <CollapsableSection label="Edit the variable" isOpen={false} contentDataTestId="variable-editor">
          <VariableEditor {...editor} query={variableQuery} onChange={setVariableQuery} />
        </CollapsableSection>
        <CollapsableSection label="Edit an annotation" isOpen={false} contentDataTestId="annotation-editor">
          <AnnotationEditor {...editor} query={annotation} onChange={setAnnotation} />
        </CollapsableSection>
      </Stack>
    </Box>
  );
}
