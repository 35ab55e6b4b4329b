import { Alert, Button } from '@grafana/ui';
import React, { useEffect, useState } from 'react';
import { API, request } from '../grafana/http';

export function SettingsPage({ plugin, dataSource }) {
  const { ConfigEditor } = plugin.components;
  const [options, setOptions] = useState();
  const [health, setHealth] = useState();
  useEffect(() => void request('GET', API).then(({ data }) => setOptions(data)), []);

  async function saveAndTest() {
    setHealth(undefined);
    setOptions((await request('PUT', API, options)).data.datasource);
    return dataSource.testDatasource();
  }
  const showFailure = (failure) => setHealth({ status: 'error', message: failure.message ?? failure.data.message });

  return (
    options && (
      <div data-testid="settings">
        <ConfigEditor options={options} onOptionsChange={setOptions} />
        {health && <Alert data-testid="health" severity={health.status} title={health.message} />}
        <Button onClick={() => saveAndTest().then(setHealth, showFailure)}>Save &amp; test</Button>
      </div>
    )
  );
}
