import { getThemeById, ThemeContext } from '@grafana/data';
import { Box, GlobalStyles, LinkButton, PortalContainer, Stack, Tab, TabsBar } from '@grafana/ui';
import React, { useState } from 'react';
import { createRoot } from 'react-dom/client';
import { PanelPage } from './PanelPage';
import { API, installServices, loadPlugin, request } from './services';
import { SettingsPage } from './SettingsPage';

const theme = getThemeById(new URLSearchParams(location.search).get('theme') ?? 'dark');
const otherTheme = theme.isDark ? 'light' : 'dark';
const PAGES = { Panel: PanelPage, Settings: SettingsPage };

function App(props) {
  const [name, setName] = useState('Panel');
  const Page = PAGES[name];
  return (
    <ThemeContext.Provider value={theme}>
      <GlobalStyles />
      <PortalContainer />
      <Box padding={2} backgroundColor="primary" minHeight="100vh">
        <Stack justifyContent="space-between" alignItems="center">
          <TabsBar hideBorder>
            {Object.keys(PAGES).map((label) => (
              <Tab key={label} label={label} active={label === name} onChangeTab={() => setName(label)} />
            ))}
          </TabsBar>
          <LinkButton href={`?theme=${otherTheme}`} variant="secondary" fill="text" size="sm">
            Use the {otherTheme} theme
          </LinkButton>
        </Stack>
        <Page {...props} />
      </Box>
    </ThemeContext.Provider>
  );
}

Promise.all([loadPlugin(), request('GET', API)]).then(([plugin, { data: settings }]) => {
  installServices(settings);
  const dataSource = new plugin.DataSourceClass(settings);
  createRoot(document.getElementById('root')).render(<App plugin={plugin} dataSource={dataSource} />);
});
