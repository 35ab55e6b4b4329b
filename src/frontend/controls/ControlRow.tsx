import { Box, Stack } from '@grafana/ui';
import React from 'react';

/** A shaded band of controls that wraps in a narrow pane. */
export function ControlRow({ children }: React.PropsWithChildren): React.JSX.Element {
  return (
    <Box backgroundColor="secondary" borderRadius="default" padding={1}>
      <Stack wrap="wrap" columnGap={2} rowGap={1} alignItems="flex-start">
        {children}
      </Stack>
    </Box>
  );
}
