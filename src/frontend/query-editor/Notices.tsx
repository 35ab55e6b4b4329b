import type { QueryResultMetaNotice } from '@grafana/data';
import { Box, Button, Icon, Stack, Text } from '@grafana/ui';
import React from 'react';
import { CUMULATIVE } from '../queries/notices';

const ICONS = { info: 'info-circle', warning: 'exclamation-triangle', error: 'exclamation-circle' } as const;

interface Props {
  notices: QueryResultMetaNotice[];
  onShowHops: () => void;
}

export function Notices({ notices, onShowHops }: Props): React.JSX.Element {
  return (
    <div role="status">
      {notices.map(({ severity, text }) => (
        <Box key={text} paddingX={1} paddingY={0.5}>
          <Stack alignItems="baseline">
            <Text color={severity} variant="bodySmall">
              <Icon name={ICONS[severity]} size="sm" aria-label={severity} />
            </Text>
            <Text color={severity === 'info' ? 'secondary' : 'primary'} variant="bodySmall">
              {text}
            </Text>
            {text === CUMULATIVE.text && (
              <Button size="sm" fill="text" onClick={onShowHops}>
                Show hops
              </Button>
            )}
          </Stack>
        </Box>
      ))}
    </div>
  );
}
