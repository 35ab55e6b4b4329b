import type { QueryResultMetaNotice } from '@grafana/data';
import { Box, Icon, Stack, Text } from '@grafana/ui';
import React from 'react';

const ICONS = { info: 'info-circle', warning: 'exclamation-triangle', error: 'exclamation-circle' } as const;

export function Notices({ notices }: { notices: QueryResultMetaNotice[] }): React.JSX.Element {
  return (
    <div role="status">
      {notices.map(({ severity, text }) => (
        <Box key={text} paddingX={1} paddingY={0.5}>
          <Stack alignItems="flex-start">
            <Text color={severity} variant="bodySmall">
              <Icon name={ICONS[severity]} size="sm" aria-label={severity} />
            </Text>
            <Text color={severity === 'info' ? 'secondary' : 'primary'} variant="bodySmall">
              {text}
            </Text>
          </Stack>
        </Box>
      ))}
    </div>
  );
}
