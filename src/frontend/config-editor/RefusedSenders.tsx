import { Alert, Button, InteractiveTable, Text, type Column } from '@grafana/ui';
import React, { createContext, useContext } from 'react';
import type { RefusedSender } from '../../model/status';
import { allowSender } from './allow-sender';
import { useSettingsForm } from './settings-form';
import { useAction } from './use-action';

const PAGE_ROWS = 10;

/** Passed in a context: rebuilding the columns would remount the table's cells, and a button would lose focus. */
const AllowContext = createContext<{ isBusy: boolean; allow: (address: string) => void } | undefined>(undefined);

function AllowButton({ address, reason }: RefusedSender): React.JSX.Element | null {
  const action = useContext(AllowContext);
  if (!action || reason !== 'address') return null;
  return (
    <Button size="sm" aria-label={`Allow ${address}`} disabled={action.isBusy} onClick={() => action.allow(address)}>
      Allow
    </Button>
  );
}

const COLUMNS: Column<RefusedSender>[] = [
  { id: 'address', header: 'Refused sender' },
  { id: 'messages', header: 'Messages', cell: ({ row }) => row.original.messages.toLocaleString() },
  { id: 'detail', header: 'Why', cell: ({ row }) => row.original.detail ?? 'Not among the allowed exporters' },
  { id: 'allow', disableGrow: true, cell: ({ row }) => <AllowButton {...row.original} /> },
];

export function RefusedSenders({
  senders,
  isRemote,
}: {
  senders: RefusedSender[];
  isRemote: boolean;
}): React.ReactNode {
  const { options, update } = useSettingsForm();
  const { isBusy, error, run } = useAction();
  if (senders.length === 0) return null;

  // By address, so that rows do not swap under the pointer as their counts change.
  const inOrder = senders.toSorted((a, b) => a.address.localeCompare(b.address, 'en', { numeric: true }));
  const allow = (address: string): void => run(async () => update(await allowSender(options.uid, address)));
  const elsewhere = isRemote
    ? "the collector's own settings"
    : options.readOnly && "this data source's provisioning file";
  return (
    <AllowContext.Provider value={elsewhere ? undefined : { isBusy, allow }}>
      <InteractiveTable
        columns={COLUMNS}
        data={inOrder}
        autoResetPage={false}
        getRowId={({ address }) => address}
        pageSize={PAGE_ROWS}
      />
      {elsewhere && <Text color="secondary">To accept one of these, add it to &quot;allow&quot; in {elsewhere}.</Text>}
      {error && <Alert title="The sender was not allowed">{error}</Alert>}
    </AllowContext.Provider>
  );
}
