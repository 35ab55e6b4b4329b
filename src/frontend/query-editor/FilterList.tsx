import type { TimeRange } from '@grafana/data';
import { Box, Button, Stack, Text } from '@grafana/ui';
import React from 'react';
import { MAX_FILTERS, type FilterInput } from '../../model/query';
import { ControlRow } from '../controls/ControlRow';
import { useDraft } from '../controls/use-draft';
import type { EditorDataSource } from '../editor-data-source';
import type { Choice } from '../queries/choices';
import { isComplete } from '../queries/filters';
import { FilterRow } from './FilterRow';

interface Props {
  dataSource: EditorDataSource;
  dimensions: Choice[];
  range?: TimeRange;
  filters: FilterInput[];
  onChange: (filters: FilterInput[]) => void;
}

const MAX_SUGGESTIONS = 200;

const complete = (rows: FilterInput[]): FilterInput[] => rows.filter(isComplete);

/** An unfinished row stays out of the query: an alert rule would run it as saved, and match nothing. */
export function FilterList({ dataSource, dimensions, range, filters, onChange }: Props): React.JSX.Element {
  const [rows, setRows] = useDraft(filters, (given) => given, complete);
  const change = (changed: FilterInput[]): void => {
    setRows(changed);
    if (JSON.stringify(complete(changed)) !== JSON.stringify(filters)) onChange(complete(changed));
  };

  return (
    <ControlRow>
      <Box grow={1} minWidth={0}>
        <Stack direction="column" gap={0.5}>
          <Text variant="bodySmall" weight="medium">
            Filters
          </Text>
          {rows.map((row, index) => (
            <FilterRow
              key={index}
              name={`Filter ${index + 1}`}
              dimensions={dimensions}
              filter={row}
              suggest={(search) =>
                dataSource.suggestValues({
                  dimension: row.dimension,
                  filters: rows,
                  range,
                  search,
                  limit: MAX_SUGGESTIONS,
                })
              }
              onChange={(changed) => change(rows.with(index, changed))}
              onRemove={() => change(rows.toSpliced(index, 1))}
            />
          ))}
          <div>
            <Button
              variant="secondary"
              size="sm"
              icon="plus"
              disabled={rows.length >= MAX_FILTERS}
              onClick={() => setRows([...rows, { dimension: '', op: 'in', values: [] }])}
            >
              Add filter
            </Button>
          </div>
        </Stack>
      </Box>
    </ControlRow>
  );
}
