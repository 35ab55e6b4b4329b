import { Box, Button, IconButton, Pagination, Stack } from '@grafana/ui';
import React, { useState } from 'react';
import { useSetting } from './settings-form';
import type { Path } from './settings-tree';

interface Props {
  path: Path;
  /** What one row is, like "node". */
  noun: string;
  maxRows?: number;
  children: (row: Path) => React.ReactNode;
}

const PAGE_ROWS = 10;

/** A list of objects, a page at a time: a provisioned list can have thousands. */
export function RowsSetting({ path, noun, maxRows = Infinity, children }: Props): React.JSX.Element {
  const { value, set } = useSetting(path);
  const rows: unknown[] = Array.isArray(value) ? value : [];
  const [wantedPage, setPage] = useState(1);
  const pages = Math.max(1, Math.ceil(rows.length / PAGE_ROWS));
  const page = Math.min(wantedPage, pages);
  const shown = [...rows.keys()].slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS);
  const add = (): void => {
    set([...rows, {}]);
    setPage(Math.ceil((rows.length + 1) / PAGE_ROWS));
  };

  return (
    <Box width="100%">
      <Stack direction="column">
        {shown.map((index) => (
          <div key={index} role="group" aria-label={`${noun} ${index + 1}`}>
            <Box borderStyle="solid" borderColor="weak" borderRadius="default" padding={1}>
              <Stack alignItems="flex-start">
                <Stack wrap="wrap" columnGap={2} rowGap={1} grow={1} minWidth={0}>
                  {children([...path, index])}
                </Stack>
                <IconButton
                  name="trash-alt"
                  tooltip={`Remove ${noun} ${index + 1}`}
                  onClick={() => set(rows.length > 1 ? rows.toSpliced(index, 1) : undefined)}
                />
              </Stack>
            </Box>
          </div>
        ))}
        <Stack wrap="wrap" justifyContent="space-between">
          <Button variant="secondary" size="sm" icon="plus" disabled={rows.length >= maxRows} onClick={add}>
            Add {noun}
          </Button>
          <Pagination currentPage={page} numberOfPages={pages} onNavigate={setPage} hideWhenSinglePage />
        </Stack>
      </Stack>
    </Box>
  );
}
