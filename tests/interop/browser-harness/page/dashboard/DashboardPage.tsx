import { UrlSyncContextProvider } from '@grafana/scenes';
import { Alert, Box, ErrorBoundary, Stack, Text } from '@grafana/ui';
import React, { useState } from 'react';
import { useParams } from 'react-router-dom';
import { dashboardScene } from './dashboard-scene';

function Dashboard({ uid, dashboards }) {
  const dashboard = dashboards.find((one) => one.uid === uid);
  if (!dashboard) throw new Error(`No dashboard has the uid "${uid}".`);
  const [scene] = useState(() => dashboardScene(dashboard, dashboards));
  return (
    <Stack direction="column" gap={2} data-testid={`dashboard ${uid}`}>
      <Text element="h1" variant="h3">
        {dashboard.title}
      </Text>
      <UrlSyncContextProvider scene={scene} updateUrlOnInit createBrowserHistorySteps>
        <scene.Component model={scene} />
      </UrlSyncContextProvider>
    </Stack>
  );
}

export function DashboardPage({ dashboards }) {
  const { uid } = useParams();
  return (
    <Box paddingTop={2}>
      <ErrorBoundary key={uid}>
        {({ error }) =>
          error ? (
            <Alert title="This dashboard cannot be shown">{error.message}</Alert>
          ) : (
            <Dashboard uid={uid} dashboards={dashboards} />
          )
        }
      </ErrorBoundary>
    </Box>
  );
}
