import { Alert, Badge, Box, LoadingPlaceholder, Stack, Text } from '@grafana/ui';
import React, { useEffect, useState } from 'react';
import type { Status } from '../../model/status';
import { MIB } from '../../model/units';
import { ExporterTable } from './ExporterTable';
import { watchStatus, type StatusReport } from './grafana-api';
import { RefusedSenders } from './RefusedSenders';
import { Section } from './Section';
import { useSettingsForm } from './settings-form';
import { Takeover } from './Takeover';

function Totals({
  status: { listeners, records, flowKeys, memory, clickhouse },
}: {
  status: Status;
}): React.JSX.Element {
  return (
    <Stack wrap="wrap" alignItems="center">
      {clickhouse?.collectors?.map(({ name, isWorking }) => (
        <Badge key={name} color={isWorking ? 'green' : 'red'} text={`${name} ${isWorking ? 'writing' : 'down'}`} />
      ))}
      {(clickhouse?.collectors ? [] : listeners).map(({ transport, address, listening }) => (
        <Badge
          key={transport}
          color={listening ? 'green' : 'red'}
          text={`${transport.toUpperCase()} ${address} ${listening ? 'listening' : 'down'}`}
        />
      ))}
      <Text color="secondary" variant="bodySmall">
        {records.toLocaleString()} records, {flowKeys.toLocaleString()} flows, {Math.ceil(memory.usedBytes / MIB)} of{' '}
        {Math.round(memory.budgetBytes / MIB)} MiB used
        {clickhouse && `, ${clickhouse.backlog.records.toLocaleString()} records waiting for ClickHouse`}
      </Text>
    </Stack>
  );
}

export function CollectorStatus({ isRemote }: { isRemote: boolean }): React.JSX.Element {
  const { uid, version } = useSettingsForm().options;
  const [report, setReport] = useState<StatusReport>();
  useEffect(() => {
    const subscription = watchStatus(uid).subscribe(setReport);
    return () => subscription.unsubscribe();
    // A new version means a save, whose effect should show at once.
  }, [uid, version]);
  const status = report?.status;
  const down = status?.listeners.filter(({ listening }) => !listening).map(({ address }) => address) ?? [];

  return (
    <Section title="Exporters" description="What the collector receives now, with the settings as last saved.">
      <Box width="100%">
        {!report && <LoadingPlaceholder text="Asking the collector" />}
        {report?.error && <Alert title="The collector cannot be asked">{report.error}</Alert>}
        {status && (
          <Stack direction="column">
            <Totals status={status} />
            {status.problems.map(({ code, severity, message, mend }, index) => (
              <Alert key={code + index} severity={severity} title={message} bottomSpacing={0}>
                {mend}
              </Alert>
            ))}
            {!isRemote && down.length > 0 && <Takeover key={down.join()} uid={uid} />}
            <RefusedSenders senders={status.refusedSenders} isRemote={isRemote} />
            <ExporterTable exporters={status.exporters} />
          </Stack>
        )}
      </Box>
    </Section>
  );
}
