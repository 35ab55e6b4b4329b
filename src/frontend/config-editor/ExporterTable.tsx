import { css } from '@emotion/css';
import { formattedValueToString, getValueFormat } from '@grafana/data';
import { Box, InteractiveTable, Stack, Text, type Column } from '@grafana/ui';
import React from 'react';
import type { ExporterStatus } from '../../model/status';

const PAGE_ROWS = 20;
const PROBLEM_WIDTH = 30;
const ONE_A_LINE = css({ whiteSpace: 'pre' });

type Figure = 'recordsPerSecond' | 'delayRecords' | 'lossPercent' | 'clockOffsetSeconds';

function figure(id: Figure, header: string, unit: string, decimals?: number): Column<ExporterStatus> {
  const format = (value: number): string => formattedValueToString(getValueFormat(unit)(value, decimals));
  return { id, header, sortType: 'basic', disableGrow: true, cell: ({ row }) => format(row.original[id]) };
}

function Name({ node, address }: ExporterStatus): React.JSX.Element {
  return (
    <Stack direction="column" gap={0}>
      <Text weight="medium">{node}</Text>
      {node !== address && (
        <Text color="secondary" variant="bodySmall">
          {address}
        </Text>
      )}
    </Stack>
  );
}

function State({ problems }: ExporterStatus): React.JSX.Element {
  if (problems.length === 0) return <Text color="success">OK</Text>;
  return (
    <Box minWidth={PROBLEM_WIDTH}>
      {problems.map(({ severity, message, mend }) => (
        <Text key={message} element="p" variant="bodySmall">
          <Text color={severity} variant="bodySmall">
            {message}
          </Text>{' '}
          {mend}
        </Text>
      ))}
    </Box>
  );
}

function ExportDetails({ samplingRate, cadenceSeconds, lagSeconds }: ExporterStatus): React.JSX.Element {
  const details = [
    cadenceSeconds !== null && `every ${Math.round(cadenceSeconds)} s`,
    lagSeconds !== null && `lag ${Math.round(lagSeconds)} s`,
    samplingRate !== null && `samples 1:${samplingRate}`,
  ].filter((text) => text !== false);
  return (
    <Text element="p" variant="bodySmall">
      <span className={ONE_A_LINE}>{details.join('\n')}</span>
    </Text>
  );
}

const COLUMNS: Column<ExporterStatus>[] = [
  { id: 'node', header: 'Exporter', sortType: 'alphanumeric', cell: ({ row }) => <Name {...row.original} /> },
  figure('recordsPerSecond', 'Records/s', 'short', 1),
  figure('delayRecords', 'With delay', 'locale'),
  figure('lossPercent', 'Loss', 'percent', 1),
  figure('clockOffsetSeconds', 'Clock offset', 's', 0),
  { id: 'export', header: 'Export', disableGrow: true, cell: ({ row }) => <ExportDetails {...row.original} /> },
  { id: 'problems', header: 'State', cell: ({ row }) => <State {...row.original} /> },
];

export function ExporterTable({ exporters }: { exporters: ExporterStatus[] }): React.ReactNode {
  if (exporters.length === 0) return null;
  return (
    <InteractiveTable
      columns={COLUMNS}
      data={exporters}
      autoResetPage={false}
      getRowId={(_, index) => `${index}`}
      pageSize={PAGE_ROWS}
    />
  );
}
