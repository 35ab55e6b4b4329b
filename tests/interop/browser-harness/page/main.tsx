import { ThemeContext } from '@grafana/data';
import { config, locationService } from '@grafana/runtime';
import { Box, Button, GlobalStyles, PortalContainer, Stack, Tab, TabsBar } from '@grafana/ui';
import React from 'react';
import { createRoot } from 'react-dom/client';
import { Route, Routes, useLocation } from 'react-router-dom';
import { DashboardIndex } from './dashboard/DashboardIndex';
import { DashboardPage } from './dashboard/DashboardPage';
import { PanelPage } from './editors/PanelPage';
import { SettingsPage } from './editors/SettingsPage';
import { API, request } from './grafana/http';
import { interceptLinks, LocationRouter } from './grafana/LocationRouter';
import { loadPlugin } from './grafana/plugin-loader';
import { fillRegistries } from './grafana/registries';
import { installServices } from './grafana/services';
import { installPanels } from './panels/stand-ins';

const TABS = { '/': 'Dashboards', '/panel': 'Panel', '/settings': 'Settings' };
const otherTheme = config.theme2.isDark ? 'light' : 'dark';

function switchTheme() {
  locationService.partial({ theme: otherTheme }, true);
  location.reload();
}

function App(props) {
  const { pathname } = useLocation();
  const activeTab = pathname in TABS ? pathname : '/';
  return (
    <Box padding={2} backgroundColor={activeTab === '/' ? 'canvas' : 'primary'} minHeight="100vh">
      <Stack justifyContent="space-between" alignItems="center" wrap="wrap">
        <TabsBar hideBorder>
          {Object.entries(TABS).map(([path, label]) => (
            <Tab key={path} label={label} href={path} active={path === activeTab} />
          ))}
        </TabsBar>
        <Button onClick={switchTheme} variant="secondary" fill="text" size="sm">
          Use the {otherTheme} theme
        </Button>
      </Stack>
      <Routes>
        <Route path="/" element={<DashboardIndex {...props} />} />
        <Route path="/d/:uid/*" element={<DashboardPage {...props} />} />
        <Route path="/panel" element={<PanelPage {...props} />} />
        <Route path="/settings" element={<SettingsPage {...props} />} />
      </Routes>
    </Box>
  );
}

async function start() {
  const [plugin, { data: settings }, { data: dashboards }] = await Promise.all([
    loadPlugin(),
    request('GET', API),
    request('GET', '/api/dashboards'),
  ]);
  const dataSource = installServices(plugin, settings);
  fillRegistries();
  installPanels();
  interceptLinks();
  createRoot(document.getElementById('root')).render(
    <ThemeContext.Provider value={config.theme2}>
      <GlobalStyles />
      <PortalContainer />
      <LocationRouter>
        <App {...{ plugin, dataSource, dashboards }} />
      </LocationRouter>
    </ThemeContext.Provider>,
  );
}

start();
