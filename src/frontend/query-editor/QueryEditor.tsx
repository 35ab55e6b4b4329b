import type { QueryEditorProps } from '@grafana/data';
import { Alert, Box, Button, RadioButtonGroup, Stack } from '@grafana/ui';
import React from 'react';
import { KIND_NAMES } from '../../model/query-kinds';
import { ControlRow } from '../controls/ControlRow';
import { MultiChoice } from '../controls/MultiChoice';
import type { EditorDataSource } from '../editor-data-source';
import { HOP_END_CHOICES } from '../queries/choices';
import { groupByOf, isGrouped, keysOf, KIND_VIEWS, kindKnows, kindOf, withoutUnusedKeys } from '../queries/kinds';
import { noticesOf } from '../queries/notices';
import { applyPreset } from '../queries/presets';
import { isReadable, newQuery, upgradeQuery } from '../queries/saved-query';
import { withKind } from '../queries/switch-kind';
import type { JsonData, PanelQuery } from '../types';
import { FilterList } from './FilterList';
import { MetricsControl } from './MetricsControl';
import { Notices } from './Notices';
import { OPTION_CONTROLS } from './option-controls';
import { PresetMenu } from './PresetMenu';
import { useDimensionChoices } from './use-dimension-choices';

type Props = QueryEditorProps<EditorDataSource, PanelQuery, JsonData>;

const KIND_CHOICES = KIND_NAMES.map((value) => {
  return { value, label: KIND_VIEWS[value].title, description: KIND_VIEWS[value].description };
});

export function QueryEditor(props: Props): React.JSX.Element {
  const { datasource, query: saved, data, range, app, onChange, onRunQuery } = props;
  const allDimensions = useDimensionChoices(datasource);
  const run = (changed: PanelQuery): void => {
    onChange(changed);
    onRunQuery();
  };

  if (!isReadable(saved)) {
    return (
      <Alert severity="warning" title="This query cannot be edited">
        <p>It was saved by a newer release of the plugin, or its JSON has another shape. Upgrade, or start again.</p>
        <Button onClick={() => run({ refId: saved.refId, datasource: saved.datasource, ...newQuery() })}>
          Start again
        </Button>
      </Alert>
    );
  }

  const query = upgradeQuery(saved);
  const kind = kindOf(query);
  const dimensions = allDimensions.filter(({ value }) => kindKnows(kind, value));
  const change = (changes: Partial<PanelQuery>): void => run(withoutUnusedKeys({ ...query, ...changes }));

  return (
    <Stack direction="column" gap={0.5}>
      <Box paddingY={0.5}>
        <Stack wrap="wrap" justifyContent="space-between">
          <PresetMenu onChoose={(preset) => run(applyPreset(query, preset))} />
          <RadioButtonGroup
            aria-label="Kind of query"
            size="sm"
            options={KIND_CHOICES}
            value={kind}
            onChange={(chosen) => run(withKind(query, chosen))}
          />
        </Stack>
      </Box>
      {isGrouped(kind) && (
        <ControlRow>
          <MetricsControl query={query} onChange={(metrics) => change({ metrics })} />
          <MultiChoice
            label="Group by"
            width={56}
            grow
            placeholder="Nothing: one total"
            choices={dimensions}
            values={groupByOf(query)}
            onChange={(groupBy) => change({ groupBy })}
          />
        </ControlRow>
      )}
      <FilterList
        dataSource={datasource}
        dimensions={[...HOP_END_CHOICES.filter(({ value }) => kindKnows(kind, value)), ...dimensions]}
        range={range}
        filters={query.filters ?? []}
        onChange={(filters) => change({ filters })}
      />
      <ControlRow>
        {keysOf(query).map((key) => {
          const Option = OPTION_CONTROLS[key];
          return <Option key={key} query={query} dimensions={dimensions} app={app} range={range} onChange={change} />;
        })}
      </ControlRow>
      <Notices notices={noticesOf(query, data)} onShowHops={() => run(withKind(query, 'hops'))} />
    </Stack>
  );
}
