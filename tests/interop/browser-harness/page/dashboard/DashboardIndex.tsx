import { Box, Card, Grid } from '@grafana/ui';
import React from 'react';

export function DashboardIndex({ dashboards }) {
  return (
    <Box paddingTop={2}>
      <Grid minColumnWidth={34} gap={1}>
        {dashboards.map(({ uid, title, description }) => (
          <Card key={uid} href={`/d/${uid}`} noMargin>
            <Card.Heading>{title}</Card.Heading>
            <Card.Description>{description}</Card.Description>
          </Card>
        ))}
      </Grid>
    </Box>
  );
}
