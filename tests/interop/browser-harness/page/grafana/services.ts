// Stand-ins for the services that Grafana's web app hands to @grafana/runtime.
import { EventBusSrv, LiveChannelEventType } from '@grafana/data';
import * as runtime from '@grafana/runtime';
import { getLogger, initializeLoggersRegistry } from '@grafana/runtime/unstable';
import { defer, finalize, from } from 'rxjs';
import { request } from './http';
import { runRequest } from './run-request';
import { templateSrv } from './template-service';

async function* liveEvents({ path, data: body }, signal: AbortSignal) {
  const response = await fetch('/api/live', { method: 'POST', body: JSON.stringify({ path, data: body }), signal });
  if (!response.ok) throw new Error(await response.text());
  let unfinished = '';
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (unfinished + chunk.value).split('\n');
    unfinished = lines.pop();
    for (const line of lines) yield { type: LiveChannelEventType.Message, message: JSON.parse(line) };
  }
}

function dataSourceService(settings, dataSource) {
  function getInstanceSettings(ref, scopedVars) {
    const uid = (typeof ref === 'string' ? ref : ref?.uid) ?? settings.uid;
    if (templateSrv.replace(uid, scopedVars) !== settings.uid) return undefined;
    // As in Grafana, a data source picked through a variable has the variable as its uid, and the real one in rawRef.
    return { ...settings, uid, rawRef: { type: settings.type, uid: settings.uid } };
  }
  return {
    getInstanceSettings,
    getList: ({ pluginId = settings.type } = {}) => (pluginId === settings.type ? [settings] : []),
    async get(ref, scopedVars) {
      if (!getInstanceSettings(ref, scopedVars)) throw new Error(`There is no data source ${JSON.stringify(ref)}`);
      return dataSource;
    },
  };
}

/** Gives the one data source. */
export function installServices(plugin, settings) {
  const send = (method) => async (url, body) => (await request(method, url, body)).data;
  initializeLoggersRegistry();
  // Else every query warns that it fell back on the data source service, which is the only one that we can set.
  getLogger('grafana/runtime.plugins.datasource').logWarning = () => {};
  runtime.setAppEvents(new EventBusSrv());
  runtime.setTemplateSrv(templateSrv);
  runtime.setRunRequest(runRequest);
  runtime.setBackendSrv({
    fetch: ({ method = 'GET', url, data, headers }) => defer(() => request(method, url, data, headers)),
    get: send('GET'),
    put: send('PUT'),
    post: send('POST'),
  });
  runtime.setGrafanaLiveSrv({
    getStream(address) {
      const left = new AbortController();
      return from(liveEvents(address, left.signal)).pipe(finalize(() => left.abort()));
    },
  });
  const dataSource = new plugin.DataSourceClass(settings);
  runtime.setDataSourceSrv(dataSourceService(settings, dataSource));
  return dataSource;
}
