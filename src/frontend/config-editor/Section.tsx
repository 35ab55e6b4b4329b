import { Box, CollapsableSection, Stack, Text } from '@grafana/ui';
import React from 'react';

interface Props extends React.PropsWithChildren {
  title: string;
  description: string;
  /** Set only for a collapsible section: whether it starts open. */
  isOpen?: boolean;
}

export function Section({ title, description, isOpen, children }: Props): React.JSX.Element {
  const heading = (
    <Text element="h3" variant="h4">
      {title}
    </Text>
  );
  const body = (
    <Stack direction="column" gap={2}>
      <Text color="secondary">{description}</Text>
      <Stack wrap="wrap" gap={2} alignItems="flex-start">
        {children}
      </Stack>
    </Stack>
  );
  return (
    <Box element="section" paddingY={isOpen === undefined ? 2 : 0.5}>
      {isOpen === undefined ? (
        <Stack direction="column" gap={0.5}>
          {heading}
          {body}
        </Stack>
      ) : (
        <CollapsableSection label={heading} isOpen={isOpen}>
          {body}
        </CollapsableSection>
      )}
    </Box>
  );
}
